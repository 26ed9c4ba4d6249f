"""The kinds of value in a config, and the wording of what is wrong with one."""

import unicodedata
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.yaml_document import Document, KeyPath
from cellassign_cli.problem.generators import check_shape
from cellassign_cli.problem.rules import RuleError

Item = TypeVar("Item")


def _printable(text: str) -> str:
    if not text.strip() or any(unicodedata.category(c) in ("Cc", "Zl", "Zp") for c in text):
        raise ValueError("should be printable text on one line")
    return text


def _folder_name(text: str) -> str:
    if not text.strip(". ") or set(text) & set('/\\:*?"<>|'):
        raise ValueError("should be fit to name a folder")
    return text


def _not_a_list(value: Any) -> Any:
    if isinstance(value, list):
        raise ValueError("should be a single value; to try several, list them under vary")
    return value


def _single(value: Any) -> Any:
    if isinstance(value, dict):
        raise ValueError("should be a single value")
    return _not_a_list(value)


def _none_if_spelt(value: Any) -> Any:
    return None if value in ("none", "None") else value


def _empty_if_none(value: Any) -> Any:
    return {} if _none_if_spelt(value) is None else value


def _argument(value: Any) -> Any:
    if isinstance(value, dict):
        raise ValueError('should be text; put a placeholder in quotes, as in "{instance}"')
    if isinstance(value, str) and "\0" in value:
        raise ValueError("should hold no zero byte")
    return value


def _pair(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("should be a pair in brackets, as in sizes: [[50, 5], [200, 10]]")
    return value


def _generable(size: tuple[int, int]) -> tuple[int, int]:
    check_shape(*size)
    return size


Label = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
FolderName = Annotated[Label, AfterValidator(_folder_name)]
Value = Annotated[Any, AfterValidator(_single)]
Argument = Annotated[str, BeforeValidator(_argument)]
Size = Annotated[tuple[int, int], BeforeValidator(_pair), AfterValidator(_generable)]
One = Annotated[Item, BeforeValidator(_not_a_list)]
OneOrNone = Annotated[One[Item | None], BeforeValidator(_none_if_spelt)]
Seconds = Annotated[float, Field(gt=0, le=1e9)]
ByName = Annotated[dict[str, Item], BeforeValidator(_empty_if_none)]
OneOrMore = Annotated[
    list[Item],
    Field(min_length=1),
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
]


class _UnknownKeyError(ValueError):
    def __init__(self, key: str, known: list[str]) -> None:
        super().__init__(f"unknown key{suggestion(key, known)}; the keys are {', '.join(known)}")
        self.key = key


class Section(BaseModel):
    """A mapping that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        values = cls._spelt_out(values)
        for key in values if isinstance(values, dict) else ():
            if key not in cls._keys():
                raise _UnknownKeyError(key, cls._keys())
        return values

    @classmethod
    def _keys(cls) -> list[str]:
        return list(cls.model_fields)

    @classmethod
    def _spelt_out(cls, values: Any) -> Any:
        return values


def explained(problem: Mapping[str, Any], document: Document, place: KeyPath = ()) -> InputError:
    """One of pydantic's errors in plain words, at its own place unless another is given."""
    path = place or tuple(part for part in problem["loc"] if part != "[key]")
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, _UnknownKeyError):
        hint = "" if path else ". An algorithm's parameters go under params or vary"
        return document.error((*path, cause.key), f"{cause}{hint}")
    if isinstance(cause, RuleError):
        below = () if place else cause.path[1:]
        is_list = isinstance(problem["input"], list)
        hint = "; to try several, list them under vary" if is_list else ""
        return document.error((*path, *below), f"{cause.reason}{hint}")
    if isinstance(cause, InputError):
        return document.error(path, str(cause))
    wording = {
        "missing": "is missing",
        "too_short": "should not be empty",
        "model_type": "should be a mapping of keys to values",
        "dict_type": "should be a mapping of keys to values",
        "list_type": "should be a list, as in [a, b]",
        "string_type": "should be text",
    }
    reason = wording.get(problem["type"]) or str(cause or problem["msg"].removeprefix("Input "))
    shown = f", not {problem['input'][:60]!r}" if isinstance(problem["input"], str) else ""
    return document.error(path, reason.split(", unable to")[0] + shown)
