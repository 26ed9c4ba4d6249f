"""The schema of an experiment config."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.experiments.document import Document
from cellassign_cli.problem.generators import GeneratorOptions, check_shape

Item = TypeVar("Item")


def _printable(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise ValueError("should be printable text on one line")
    return text


def _folder_name(text: str) -> str:
    if not text.strip(". ") or set(text) & set('/\\:*?"<>|'):
        raise ValueError("should be fit to name a folder")
    return text


def _single(value: Any) -> Any:
    if isinstance(value, list | dict):
        raise ValueError("should be a single value")
    return value


def _pair(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("should be a pair in brackets, as in sizes: [[50, 5], [200, 10]]")
    return value


def _generable(size: tuple[int, int]) -> tuple[int, int]:
    check_shape(*size)
    return size


Label = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Value = Annotated[Any, AfterValidator(_single)]
Size = Annotated[tuple[int, int], BeforeValidator(_pair), AfterValidator(_generable)]
Seconds = Annotated[
    Annotated[float, Field(gt=0, le=1e9)] | None,
    BeforeValidator(lambda value: None if value in ("none", "None") else value),
]
Values = Annotated[dict[str, Value], BeforeValidator(lambda value: {} if value is None else value)]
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


class Instances(Section):
    """Files, or sizes to generate. The generator's options are the extra keys."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Value]

    files: OneOrMore[str] | None = None
    sizes: OneOrMore[Size] | None = None
    count: int = Field(1, ge=1)

    @classmethod
    def _keys(cls) -> list[str]:
        return [*cls.model_fields, *GeneratorOptions.model_fields]


class Budget(Section):
    """What a run takes besides its algorithm's parameters."""

    time_limit: Seconds = None
    bound: bool = False


class Entry(Budget):
    """One item of `algorithms`: a name, `{name: params}`, or these keys."""

    algorithm: str = Field(validation_alias=AliasChoices("algorithm", "name"))
    label: Label | None = None
    params: Values = {}

    @classmethod
    def _keys(cls) -> list[str]:
        return [*cls.model_fields, "name"]

    @classmethod
    def _spelt_out(cls, values: Any) -> Any:
        if isinstance(values, str):
            return {"algorithm": values}
        if isinstance(values, dict) and len(values) == 1:
            [(name, inner)] = values.items()
            if name not in cls._keys() and isinstance(inner, dict):
                return {"algorithm": name, **(inner if "params" in inner else {"params": inner})}
        return values


class Showcase(Section):
    """One more run of each variant, on one instance, kept iteration by iteration."""

    size: Size | None = None
    params: Values = {}


class Finding(Section):
    """A claim that the `measure` `of` some variants is lower, higher or similar `against` others.

    `margin` is the difference, in percent, below which two variants are similar.
    """

    claim: Label
    source: Label | None = None
    measure: Literal["cost", "iterations", "seconds"] = "cost"
    of: OneOrMore[str]
    expect: Literal["lower", "higher", "similar"] = "lower"
    against: OneOrMore[str] | None = None
    margin: float = Field(5.0, gt=0)
    min_cells: int = Field(1, ge=1)
    max_cells: int | None = Field(None, ge=1)


class Config(Budget):
    """A whole config, for `sweep` and `compare` alike."""

    name: Annotated[Label, AfterValidator(_folder_name)]
    description: str = ""
    seed: int = Field(0, ge=0, lt=2**64)
    instances: Instances
    repeats: int = Field(1, ge=1)
    algorithm: str = "aco"
    algorithms: OneOrMore[Entry] | None = None
    params: Values = {}
    variants: dict[Label, Values] = {}
    vary: dict[str, OneOrMore[Value]] = {}
    mode: Literal["grid", "one_at_a_time"] = "grid"
    reference: str | None = None
    traces: bool = False
    showcase: Showcase | None = None
    findings: list[Finding] = []
    published: Literal["table1", "table2"] | None = None

    @classmethod
    def _spelt_out(cls, values: Any) -> Any:
        """A key left empty takes its default."""
        return {k: v for k, v in values.items() if v is not None or k not in cls.model_fields}


def validate(document: Document) -> Config:
    """The config that `document` holds, or an error that names the first wrong key."""
    try:
        config = Config.model_validate(document.values)
    except ValidationError as error:
        raise _explained(error.errors()[0], document) from None
    given = config.instances.model_fields_set
    if config.algorithms and "algorithm" in config.model_fields_set:
        raise document.error(("algorithm",), "give either algorithm or algorithms, not both")
    if config.instances.files:
        for key in sorted(given - {"files"}):
            raise document.error(("instances", key), "is for generated instances, not for files")
    elif not config.instances.sizes:
        raise document.error(("instances",), "needs sizes, such as [[50, 5]], or files")
    first: dict[tuple[int, int], int] = {}
    for i, size in enumerate(config.instances.sizes or []):
        if first.setdefault(size, i) < i:
            raise document.error(("instances", "sizes", i), f"repeats the size {list(size)}")
    return config


def _explained(problem: Mapping[str, Any], document: Document) -> InputError:
    path = tuple(part for part in problem["loc"] if part != "[key]")
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, _UnknownKeyError):
        return document.error((*path, cause.key), str(cause))
    if isinstance(cause, InputError):
        return document.error(path, str(cause))
    wording = {
        "missing": "is missing",
        "too_short": "should not be empty",
        "model_type": "should be a mapping of keys to values",
        "dict_type": "should be a mapping of keys to values",
        "list_type": "should be a list",
        "string_type": "should be text",
    }
    reason = wording.get(problem["type"]) or str(cause or problem["msg"].removeprefix("Input "))
    shown = f", not {problem['input'][:60]!r}" if isinstance(problem["input"], str) else ""
    return document.error(path, reason.split(", unable to")[0] + shown)
