"""What a module's source does and imports, found without running it."""

import ast
import hashlib
from collections.abc import Iterator
from functools import lru_cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import NamedTuple

ANY = "*"  # an algorithm whose name is known only at run time

_NEVER_RUNS = ("__name__ == '__main__'", "TYPE_CHECKING", "typing.TYPE_CHECKING")


class Reading(NamedTuple):
    """A hash that ignores comments, docstrings and layout; and what the code calls on.

    `modules` holds each name that may be a module, and `algorithms` those asked of the registry.
    """

    digest: str
    modules: frozenset[str] = frozenset()
    algorithms: frozenset[str] = frozenset()


def module_file(base: Path, module: str) -> Path | None:
    """The file of a dotted module whose top level lies in the folder `base`."""
    stem = base.joinpath(*module.split("."))
    endings = (*EXTENSION_SUFFIXES, ".py")
    options = [stem / "__init__.py", *(stem.with_name(stem.name + end) for end in endings)]
    return next((path for path in options if path.is_file()), None)


def with_parents(module: str) -> list[str]:
    """`a.b` and `a`, since to import a module is to run the packages above it."""
    parts = module.split(".")
    if not all(parts):
        return []
    return [".".join(parts[: i + 1]) for i in range(len(parts))]


@lru_cache(maxsize=1024)
def read_source(content: bytes, package: str) -> Reading:
    """Read a module of `package`. What is not Python counts byte by byte."""
    try:
        tree = _WithoutInertCode().visit(ast.parse(content))
        normalised = ast.unparse(tree).encode(errors="backslashreplace")
    except (SyntaxError, ValueError, RecursionError):
        return Reading(hashlib.sha256(content).hexdigest())
    nodes = list(ast.walk(tree))
    names = (name for node in nodes for name in _imported(node, package))
    return Reading(
        digest=hashlib.sha256(normalised).hexdigest(),
        modules=frozenset(parent for name in names for parent in with_parents(name)),
        algorithms=frozenset(name for node in nodes for name in _algorithms(node)),
    )


class _WithoutInertCode(ast.NodeTransformer):
    """Drops what cannot change a result."""

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else node

    def visit_Pass(self, _: ast.Pass) -> None:
        return None

    def visit_If(self, node: ast.If) -> ast.AST | None:
        unused = not node.orelse and ast.unparse(node.test) in _NEVER_RUNS
        return None if unused else self.generic_visit(node)


def _imported(node: ast.AST, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        above = package.rsplit(".", node.level - 1)[0] if node.level else ""
        module = ".".join(filter(None, (above, node.module)))
        yield from (f"{module}.{alias.name}".removesuffix(".*") for alias in node.names)
    elif isinstance(node, ast.Call) and _called(node) in ("import_module", "__import__"):
        for name in _texts(node)[:1]:
            yield package + name if name.startswith(".") else name


def _algorithms(node: ast.AST) -> list[str]:
    if not isinstance(node, ast.Call):
        return []
    if _called(node) in ("get_algorithm", "resolve") and node.args:
        return _texts(node) or [ANY]
    return _texts(node) if _called(node) in ("solve", "get_algorithm") else []


def _called(call: ast.Call) -> str:
    return getattr(call.func, "id", None) or getattr(call.func, "attr", "")


def _texts(call: ast.Call) -> list[str]:
    values = [*call.args, *(keyword.value for keyword in call.keywords)]
    return [v.value for v in values if isinstance(v, ast.Constant) and isinstance(v.value, str)]
