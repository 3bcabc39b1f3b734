"""Data goes one way: a package imports only from those before it."""

import ast
import re
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import pytest

import samehand

PACKAGE = Path(samehand.__file__).parent
ORDER = (
    *(
        "errors",
        "plurals",
        "machine_code",
        "files",
        "settings",
        "corpus",
        "page",
        "outline",
        "capitals",
        "finding",
    ),
    *("strokes", "example", "registration", "store", "grid", "evidence", "hands", "paper", "dating"),
    *("report", "results", "workflow", "cli", "workbench", "__main__"),
)


def folder_of(package):
    return Path(find_spec(package).origin).parent


def parts_of(folder):
    parts = (path.stem for path in folder.glob("*") if path.suffix == ".py" or any(path.glob("*.py")))
    return set(parts) - {"__init__"}


def parts_imported_by(path, parent):
    """The modules and packages right under ``parent`` that a file imports."""
    folder = folder_of(parent)
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path}: a relative import would escape this test"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in node.names:
                whole = prefix + name.name
                part = whole.removeprefix(f"{parent}.").split(".")[0]
                if whole.startswith(f"{parent}.") and part in parts_of(folder):
                    yield part


def assert_ordered(parent, order):
    folder = folder_of(parent)
    assert parts_of(folder) == set(order)
    for number, part in enumerate(order, start=1):
        for path in [*folder.glob(f"{part}.py"), *folder.glob(f"{part}/**/*.py")]:
            assert set(parts_imported_by(path, parent)) <= set(order[:number]), path


def test_no_import_runs_backwards():
    assert_ordered("samehand", ORDER)


@pytest.mark.parametrize("package", ["samehand.corpus", "samehand.page", "samehand.capitals", "lab"])
def test_a_large_package_keeps_the_order_that_its_docstring_gives(package):
    text = ast.get_docstring(ast.parse((folder_of(package) / "__init__.py").read_bytes()))
    order = [name for line in text.splitlines() for name in re.findall(r"``(\w+)``", line.split(":")[0])]
    assert_ordered(package, order)


def test_the_product_does_not_import_the_lab():
    assert [path for path in PACKAGE.rglob("*.py") if any(parts_imported_by(path, "lab"))] == []


def test_a_class_name_finds_one_thing():
    names = Counter(
        node.name
        for path in PACKAGE.rglob("*.py")
        for node in ast.parse(path.read_bytes()).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []
