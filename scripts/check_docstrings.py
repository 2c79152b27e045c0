"""Checks that every Python module, class, method and top-level function has a docstring.

Ruff holds docstrings to their form, but it asks for none under a name that starts with an
underscore, as most of this package's folders do. Run this from the root of the checkout.
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path


def undocumented(node: ast.Module | ast.ClassDef | ast.FunctionDef) -> Iterator[ast.AST]:
    """Yield the node and the definitions under it with no docstring, but for local functions."""
    is_overload = any(
        ast.unparse(each) == "overload" for each in getattr(node, "decorator_list", [])
    )
    if not (ast.get_docstring(node) or is_overload):
        yield node
    pending = [] if isinstance(node, ast.FunctionDef) else list(node.body)
    while pending:
        child = pending.pop(0)
        if isinstance(child, ast.ClassDef | ast.FunctionDef):
            yield from undocumented(child)
        elif isinstance(child, ast.If):
            pending += child.body + child.orelse


def main() -> int:
    """Print each definition that lacks a docstring, and return 1 if there is one."""
    faults = [
        f"{path}:{getattr(node, 'lineno', 1)}: {getattr(node, 'name', 'the file')} has no docstring"
        for path in sorted(Path("src").rglob("*.py"))
        for node in undocumented(ast.parse(path.read_text("utf-8")))
    ]
    for fault in faults:
        print(fault)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
