"""Checks that the core's includes are in order, and that Cython source says what it does.

Cython lets a module use a name before it is defined, so the compiler holds nobody to an order.
Run this from the root of the checkout. It prints each fault, and fails if there is one.
"""

# Cython's nodes get their attributes from keywords, where mypy cannot see them.
# mypy: disable-error-code="attr-defined, has-type"

import re
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from Cython.Compiler import ExprNodes, Nodes, TreeFragment

CORE = Path("fwt_core.pyx")
INCLUDE = re.compile(r'^include "(.+)".*$', re.MULTILINE)
FUNCTIONS = (Nodes.CFuncDefNode, Nodes.DefNode)
CLASSES = (Nodes.CClassDefNode, Nodes.PyClassDefNode)
TYPES = (Nodes.CStructOrUnionDefNode, Nodes.CEnumDefNode, Nodes.FusedTypeNode)


class Part(NamedTuple):
    """The parsed source of a file, or of the stretch of it that lies between two includes."""

    path: Path
    tree: Any


def parse(path: Path, text: str) -> Any:
    """Return Cython's syntax tree of text that came from this file and has no includes."""
    level = "module_pxd" if path.suffix == ".pxd" else "module"
    return TreeFragment.parse_from_strings(path.stem, text, level=level).body  # type: ignore[no-untyped-call]


def parts_of(path: Path) -> Iterator[Part]:
    """Yield the parts of a file and of all that it includes, in the order of reading."""
    text, start = path.read_text("utf-8"), 0
    for include in [*INCLUDE.finditer(text), None]:
        padding = "\n" * text.count("\n", 0, start)  # which keeps the numbers of the lines
        yield Part(path, parse(path, padding + text[start : include.start() if include else None]))
        if include:
            yield from parts_of(path.parent / include[1])
            start = include.end()


def walk(node: Any, closed: tuple[type, ...] = ()) -> Iterator[Any]:
    """Yield a node and all that lie under it, but not what is inside one of a `closed` type."""
    yield node
    if isinstance(node, closed):
        return
    # Cython leaves the type of a cast, base classes and fused types out of child_attrs.
    for attribute in {*node.child_attrs, "base_type", "bases", "types"}:
        children = getattr(node, attribute, None)
        for child in children if isinstance(children, list) else [children]:
            if isinstance(child, Nodes.Node):
                yield from walk(child, closed)


def name_of(node: Any) -> str:
    """Return the name that a definition or a declarator introduces, or "" if it has none."""
    while inner := getattr(node, "declarator", None) or getattr(node, "base", None):
        node = inner
    return getattr(node, "class_name", None) or getattr(node, "name", None) or ""


def names_bound(tree: Any, closed: tuple[type, ...] = ()) -> Iterator[str]:
    """Yield the names that a tree defines, declares or assigns to."""
    for node in walk(tree, closed):
        if isinstance(node, (*FUNCTIONS, *CLASSES, *TYPES, Nodes.CTypeDefNode)):
            yield name_of(node)
        elif isinstance(node, Nodes.CEnumDefItemNode):
            yield node.name
        elif isinstance(node, Nodes.CArgDeclNode):
            yield name_of(node) or name_of(node.base_type)  # an untyped one is parsed as a type
        elif isinstance(node, Nodes.CVarDefNode):
            yield from map(name_of, node.declarators)
        elif isinstance(node, Nodes.FromCImportStatNode):
            yield from (alias or name for _, name, alias in node.imported_names)
        elif isinstance(node, Nodes.SingleAssignmentNode | Nodes.ForInStatNode):
            target = getattr(node, "lhs", None) or getattr(node, "target", None)
            for each in getattr(target, "args", [target]):
                if isinstance(each, ExprNodes.NameNode):
                    yield each.name


def globals_used(tree: Any) -> Iterator[tuple[str, int]]:
    """Yield each name that a tree uses, with its line, unless it is local to a function."""
    for outer in walk(tree, FUNCTIONS):
        is_function = isinstance(outer, FUNCTIONS)
        local = set(names_bound(outer)) if is_function else set()
        for node in walk(outer) if is_function else [outer]:
            is_use = isinstance(node, ExprNodes.NameNode | Nodes.CSimpleBaseTypeNode)
            if is_use and node.name and node.name not in local:
                yield node.name, node.pos[1]


def order_faults(module: Path) -> Iterator[str]:
    """Yield a message for each use of a name from a later part, and each folder that is split."""
    parts = list(parts_of(module))
    closed = (*FUNCTIONS, *CLASSES, Nodes.CStructOrUnionDefNode, Nodes.CFuncDeclaratorNode)
    defined_in: dict[str, int] = {}
    for index, part in enumerate(parts):
        for name in filter(None, names_bound(part.tree, closed)):
            defined_in.setdefault(name, index)
    for index, part in enumerate(parts):
        for name, line in sorted(set(globals_used(part.tree))):
            if defined_in.get(name, index) > index:
                yield f"{part.path}:{line}: {name} comes later, in {parts[defined_in[name]].path}"
    layers = [key for key, _ in groupby(part.path.parent for part in parts if part.path != module)]
    for folder in sorted({folder for folder in layers if layers.count(folder) > 1}):
        yield f"{module}: {folder} is not one layer, as another folder is included among its files"


def description_faults(path: Path) -> Iterator[str]:
    """Yield a message for a file, class, struct or function with no docstring or comment above."""
    text = path.read_text("utf-8")
    lines = text.splitlines()
    if not text.startswith(("#", '"""')):
        yield f"{path}:1: the file does not open with a docstring or a comment"
    for node in walk(parse(path, INCLUDE.sub("", text))):
        # A .pxd's class is described where it is implemented, and an extern struct in its header.
        is_class = isinstance(node, CLASSES) and path.suffix != ".pxd"
        is_struct = isinstance(node, Nodes.CStructOrUnionDefNode) and node.visibility != "extern"
        if (is_class or is_struct or isinstance(node, FUNCTIONS)) and not getattr(node, "doc", ""):
            above = [line.strip() for line in lines[: node.pos[1] - 1]]
            while above and above[-1].startswith("@"):
                above.pop()
            if not (above and above[-1].startswith("#")):
                yield f"{path}:{node.pos[1]}: {name_of(node)} has no docstring or opening comment"


def main() -> int:
    """Print every fault, and return the exit status."""
    faults = list(order_faults(CORE))

    for path in [*Path().glob("*.pyx"), *sorted(Path("src").rglob("*"))]:
        if path.suffix in (".pyx", ".pxi", ".pxd"):
            faults += description_faults(path)
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
