"""Write the stub of the installed kernel, or with ``--check`` compare it with the committed one."""

import argparse
import ast
import difflib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import _sage_closures_kernel as kernel
from nanobind.stubgen import StubGen

STUB = Path(__file__).resolve().parent.parent / "stubs" / f"{kernel.__name__}.pyi"
HEADER = "# Written by .ci/stub.py from kernel/binding.\n# ruff: noqa\n# fmt: off\n\n"
# nanobind sees only the values of constants. Those may change while the stub stays as it is.
CONSTANTS = {
    "INTERFACE": "int",
    "MOST_ELEMENTS": "int",
    "TUNING": "tuple[tuple[str, float, float, float, str], ...]",
}


def generated() -> str:
    generator = StubGen(kernel, include_docstrings=False)
    generator.put(kernel)
    text = re.sub(
        r"^( *)([A-Z_]+):.*$",
        lambda line: f"{line[1]}{line[2]}: {CONSTANTS[line[2]]}",
        generator.get(),
        flags=re.MULTILINE,
    )
    return f"{HEADER}{text.strip()}\n"


def declarations(scope: ast.Module | ast.ClassDef, prefix: str = "") -> Iterator[str]:
    for node in scope.body:
        if isinstance(node, ast.ClassDef):
            yield from declarations(node, f"{prefix}{node.name}.")
        elif isinstance(node, ast.AnnAssign):
            yield prefix + ast.unparse(node)
        elif isinstance(node, ast.FunctionDef):
            marks = "".join(f" @{ast.unparse(mark)}" for mark in node.decorator_list)
            arguments = ast.unparse(node.args).replace("self, /", "self")
            result = ast.unparse(node.returns) if node.returns else "None"
            yield f"{prefix}{node.name}({arguments}) -> {result}{marks}"


def outline(stub: str) -> list[str]:
    """Without what differs between versions of nanobind: layout, sequence, imports, qualifiers."""
    bare = re.sub(rf"\b(builtins|collections\.abc|typing|{kernel.__name__})\.", "", stub)
    return sorted(declarations(ast.parse(bare)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    if not parser.parse_args().check:
        STUB.write_text(generated())
        return
    old, new = outline(STUB.read_text()), outline(generated())
    if old != new:
        print(*difflib.unified_diff(old, new, "committed", "kernel", n=0, lineterm=""), sep="\n")
        sys.exit(f"{STUB.name} is out of date: run .ci/stub.py")


if __name__ == "__main__":
    main()
