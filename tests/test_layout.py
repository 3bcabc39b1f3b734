"""Data goes one way: a package imports only from those before it."""

import ast
from pathlib import Path

import pytest

import samehand

PACKAGE = Path(samehand.__file__).parent
ORDER = (
    *("errors", "plurals", "machine_code", "files", "settings", "corpus", "page", "outline", "finding"),
    *("strokes", "example", "registration", "store", "grid", "evidence", "hands", "paper", "dating"),
    *("report", "results", "workflow", "cli", "workbench", "__main__"),
)
PACKAGES = sorted(path.stem for path in PACKAGE.glob("*") if path.suffix == ".py" or any(path.glob("*.py")))


def packages_imported_by(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path}: a relative import would escape this test"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in node.names:
                top, package, *_ = f"{prefix}{name.name}.".split(".")
                if top == "samehand" and package in PACKAGES:
                    yield package


@pytest.mark.parametrize("package", [package for package in PACKAGES if package != "__init__"])
def test_no_import_runs_backwards(package):
    allowed = set(ORDER[: ORDER.index(package) + 1])
    for path in [*PACKAGE.glob(f"{package}.py"), *PACKAGE.glob(f"{package}/**/*.py")]:
        assert set(packages_imported_by(path)) <= allowed, path
