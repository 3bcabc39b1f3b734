"""The kernel as machine code, compiled once on a machine and loaded by each job without numba.

Importing numba and reading its own cache takes most of a second, longer than many jobs. That cache also
watches only one source file, and has an index on which the nodes of a cluster race. Here an entry is a single
file, named by the kernel's sources and the processor, renamed into place and checked before it is used.
"""

import ctypes
import hashlib
import os
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
from llvmlite import binding

_SOURCES = ("kernel.py", "residuals.py", "simd.py", "machine_code.py", "../outline/shapes.py")
_SYMBOL = "samehand_fit_all"
_SIGNATURE = ctypes.CFUNCTYPE(
    None, ctypes.c_void_p, *[ctypes.c_ssize_t] * 6, ctypes.c_void_p, ctypes.c_void_p
)
_DIGEST_BYTES = 32


@cache
def load_kernel() -> Callable[..., None]:
    """The C function that :mod:`~samehand.registration.kernel` describes."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    name, features = _processor()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        name, features, opt=3, jit=True
    )
    entry = _cache_entry()
    code = _recall(entry) or _compile(machine, entry)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    function: Any = _SIGNATURE(engine.get_function_address(_SYMBOL))
    function.engine = engine  # It owns the memory that the code lies in.
    return function


def _processor() -> tuple[str, str]:
    """The processor's name and features, unless numba's variables name others."""
    name = os.environ.get("NUMBA_CPU_NAME")
    features = "" if name == "generic" else binding.get_host_cpu_features().flatten()
    return name or binding.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", features)


def _compile(machine: Any, entry: Path | None) -> bytes:
    from samehand.registration.kernel import translate

    name, text = translate()
    module = binding.parse_assembly(text)
    module.get_function(name).name = _SYMBOL
    # Once all else is private, LLVM sees that the kernel never raises and drops numba's support for that.
    for value in *module.functions, *module.global_variables:
        if value.name != _SYMBOL and not value.is_declaration:
            value.linkage = "internal"
    passes = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    declared = (function.name for function in module.functions if function.is_declaration)
    if needs := [name for name in declared if not name.startswith(("llvm.", "sqrtf"))]:
        raise RuntimeError(f"the kernel must stand alone, but it calls {', '.join(needs)}")
    code: bytes = machine.emit_object(module)
    if entry is not None:
        partial = entry.with_name(uuid.uuid4().hex)
        try:
            partial.write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(entry)
        except OSError:  # A full disk costs only the time to compile again.
            with suppress(OSError):
                partial.unlink()
    return code


def _recall(entry: Path | None) -> bytes | None:
    with suppress(OSError):
        stored = entry.read_bytes() if entry else b""
        if hashlib.sha256(stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
            return stored[_DIGEST_BYTES:]
    return None


def _cache_entry() -> Path | None:
    """This kernel's file, in a folder of the user's own under their cache or the temporary folder."""
    digest = hashlib.sha256(b"".join((Path(__file__).parent / name).read_bytes() for name in _SOURCES))
    digest.update(repr((llvmlite.__version__, binding.get_process_triple(), _processor())).encode())
    for base in lambda: os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", tempfile.gettempdir:
        with suppress(OSError, RuntimeError):
            own = Path(base()) / f"samehand-{os.getuid()}"
            own.mkdir(mode=0o700, parents=True, exist_ok=True)
            status = own.lstat()
            # The cache holds code, so one that somebody else could have written is never read.
            if status.st_uid == os.getuid() and not status.st_mode & 0o022 and os.access(own, os.W_OK):
                return own / f"kernel-{digest.hexdigest()[:24]}.o"
    return None
