"""Loops as machine code, compiled once on a machine and loaded by each job without numba.

Importing numba and reading its own cache takes most of a second, longer than many jobs. That cache also
watches only one source file, and has an index on which the nodes of a cluster race. Here an entry is a single
file, named by the sources and the processor, renamed into place and checked before it is used.
"""

import ctypes
import hashlib
import importlib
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

_SYMBOL = "samehand_entry"
_DIGEST_BYTES = 32


@cache
def load_function(modules: tuple[str, ...], arguments: tuple[Any, ...]) -> Callable[..., None]:
    """The C function of these ctypes ``arguments`` that ``translate()`` in the first of ``modules`` makes.

    The other modules are those whose code or constants go into it. All are named from the package's root.
    """
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    name, features = _processor()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        name, features, opt=3, jit=True
    )
    entry = _cache_entry(modules)
    code = _recall(entry) or _compile(modules[0], machine, entry)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    function: Any = ctypes.CFUNCTYPE(None, *arguments)(engine.get_function_address(_SYMBOL))
    function.engine = engine  # It owns the memory that the code lies in.
    return function


def _processor() -> tuple[str, str]:
    """The processor's name and features, unless numba's variables name others."""
    name = os.environ.get("NUMBA_CPU_NAME")
    features = "" if name == "generic" else binding.get_host_cpu_features().flatten()
    return name or binding.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", features)


def _compile(source: str, machine: Any, entry: Path | None) -> bytes:
    translated = importlib.import_module(f"samehand.{source}").translate()
    module = binding.parse_assembly(translated.inspect_llvm())
    module.get_function(translated.native_name).name = _SYMBOL
    # Once all else is private, LLVM sees that the function never raises and drops numba's support for that.
    for value in *module.functions, *module.global_variables:
        if value.name != _SYMBOL and not value.is_declaration:
            value.linkage = "internal"
    passes = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    declared = (function.name for function in module.functions if function.is_declaration)
    if needs := [name for name in declared if not name.startswith(("llvm.", "sqrtf"))]:
        raise RuntimeError(f"{source} must stand alone, but it calls {', '.join(needs)}")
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


def _cache_entry(modules: tuple[str, ...]) -> Path | None:
    """The function's file, in a folder of the user's own under their cache or the temporary folder."""
    sources = (Path(__file__).parent / f"{name.replace('.', '/')}.py" for name in (*modules, "machine_code"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources))
    digest.update(repr((llvmlite.__version__, binding.get_process_triple(), _processor())).encode())
    for base in lambda: os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", tempfile.gettempdir:
        with suppress(OSError, RuntimeError):
            own = Path(base()) / f"samehand-{os.getuid()}"
            own.mkdir(mode=0o700, parents=True, exist_ok=True)
            status = own.lstat()
            # The cache holds code, so one that somebody else could have written is never read.
            if status.st_uid == os.getuid() and not status.st_mode & 0o022 and os.access(own, os.W_OK):
                return own / f"{modules[0]}-{digest.hexdigest()[:24]}.o"
    return None
