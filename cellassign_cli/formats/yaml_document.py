"""YAML read as text, lists and mappings, remembering where each key stands.

Scalars stay text until a schema gives them a type. So `5e-2` can be a number, `none` a strategy,
`no` a label and `010` ten, whatever YAML 1.1 would have guessed.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from cellassign_cli.errors import InputError

MAX_BYTES = 2**18
MAX_VALUES = 200_000  # after aliases are expanded
MAX_DEPTH = 20

KeyPath = tuple[str | int, ...]

_VARIED_KEY = re.compile(r"(?P<parents>(algorithms\.\d+\.)?vary)\.(?P<key>.*)")  # it may hold dots
_STANDARD = "tag:yaml.org,2002:"
_KINDS = ("str", "int", "float", "bool", "null", "timestamp", "merge", "value", "seq", "map")


@dataclass
class Document:
    """A config's values, and for each path of keys the line or the option that gave it.

    Its paths start from `folder`. `looked_up` keeps what its names were found to stand for.
    """

    source: str
    values: Any = None
    places: dict[KeyPath, str] = field(default_factory=dict)
    overridden: set[str] = field(default_factory=set)
    folder: Path = Path()
    warnings: list[str] = field(default_factory=list)
    looked_up: dict[str, Any] = field(default_factory=dict)

    def place(self, path: KeyPath) -> str:
        """The line or option that gave the key at `path`, or its nearest parent."""
        parents = (path[:length] for length in range(len(path), 0, -1))
        return next((self.places[p] for p in parents if p in self.places), "line 1")

    def error(self, path: KeyPath, message: str) -> InputError:
        """An error that names the key at `path` and its place."""
        key = f"{spelt(path)}: " if path else ""
        return InputError(f"{self.source}, {self.place(path)}: {key}{message}")

    def override(self, dotted: str, text: str) -> None:
        """Apply `--set dotted=text`. A number among the keys is a position in a list."""
        option = f"--set {dotted}"
        holder = self.values
        path = KeyPath()
        *parents, last = dotted.split(".")
        varied = _VARIED_KEY.fullmatch(dotted)
        if varied:
            parents = varied["parents"].split(".")
            last = varied["key"]
        for name in parents:
            key = _key_in(holder, name, option)
            if isinstance(holder, dict) and holder.get(key) is None:
                holder[key] = {}
                self.places[(*path, key)] = option
            holder = holder[key]
            path = (*path, key)
        key = _key_in(holder, last, option)
        holder[key] = parse(text, option).values
        path = (*path, key)
        # The lines of whatever stood below this key no longer apply.
        self.places = {
            other: place for other, place in self.places.items() if other[: len(path)] != path
        }
        self.places[path] = option
        self.overridden.add(str(path[0]))


def spelt(path: KeyPath) -> str:
    """Such as `vary.rho[0]`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)[1:]


def parse(text: str, source: str) -> Document:
    """Read one YAML document, or say where it is broken."""
    document = Document(source)
    try:
        root = yaml.compose(text.replace("\xa0", " "), yaml.SafeLoader)  # as pasted from a page
    except RecursionError:
        raise InputError(f"{source} is nested deeper than {MAX_DEPTH} levels") from None
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, source) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}, line {line}: not valid YAML: {error.reason}") from None
    except (ValueError, OverflowError):
        raise InputError(f"{source} is not valid YAML: an escape is out of range") from None
    if root is not None:
        document.values = _Reader(document).value(root, ())
    return document


def _syntax_error(error: yaml.MarkedYAMLError, source: str) -> InputError:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    problem = str(error.problem)
    if "'\\t'" in problem:
        problem = "found a tab; use spaces"
    elif error.context and error.context_mark:
        problem += f" ({error.context}, from line {error.context_mark.line + 1})"
    return InputError(f"{source}, line {line}: not valid YAML: {problem}")


def _key_in(holder: Any, name: str, option: str) -> Any:
    if isinstance(holder, dict):
        return name
    if isinstance(holder, list) and name in map(str, range(len(holder))):
        return int(name)
    raise InputError(f"{option}: what stands before {name!r} has no such key or position")


@dataclass
class _Reader:
    document: Document
    count: int = 0

    def value(self, node: yaml.Node, path: KeyPath, depth: int = 0) -> Any:
        self._check(node, path, depth)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, depth)
        if isinstance(node, yaml.SequenceNode):
            return [self._child(item, item, (*path, i), depth) for i, item in enumerate(node.value)]
        text = node.value.encode(errors="replace").decode()  # an escape may give a lone surrogate
        return None if node.tag == f"{_STANDARD}null" else text

    def _check(self, node: yaml.Node, path: KeyPath, depth: int) -> None:
        self.count += 1
        if self.count > MAX_VALUES:
            raise self.document.error(
                path[:1], f"holds over {MAX_VALUES:,} values once aliases are expanded"
            )
        if depth > MAX_DEPTH:
            raise self.document.error(path[:1], f"is nested deeper than {MAX_DEPTH} levels")
        if node.tag.removeprefix(_STANDARD) not in _KINDS:
            raise self.document.error(path, f"the tag {node.tag!r} is not supported")

    def _child(self, marker: yaml.Node, node: yaml.Node, path: KeyPath, depth: int) -> Any:
        self.document.places[path] = f"line {marker.start_mark.line + 1}"
        return self.value(node, path, depth + 1)

    def _mapping(self, node: yaml.MappingNode, path: KeyPath, depth: int) -> dict[str, Any]:
        values: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{self.document.source}, line {line}: a key must be plain text")
            key = key_node.value.encode(errors="replace").decode()
            value = self._child(key_node, value_node, (*path, key), depth)
            if key in lines:
                raise self.document.error((*path, key), f"repeats the key of line {lines[key]}")
            lines[key] = line
            if key_node.tag == f"{_STANDARD}merge":
                values = self._merged(value, (*path, key)) | values
            else:
                values[key] = value
        return values

    def _merged(self, value: Any, path: KeyPath) -> dict[str, Any]:
        parts = value if isinstance(value, list) else [value]
        if not all(isinstance(part, Mapping) for part in parts):
            raise self.document.error(path, "only mappings can be merged")
        return {key: item for part in reversed(parts) for key, item in part.items()}
