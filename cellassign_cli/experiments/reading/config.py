"""The keys of an experiment config."""

from typing import Annotated, Any, Literal

from pydantic import (
    AliasChoices,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
)

from cellassign_cli.errors import suggestion
from cellassign_cli.experiments.paper import DEFAULT_READING, READINGS
from cellassign_cli.experiments.reading.conditions import Conditions
from cellassign_cli.experiments.reading.schema import (
    Argument,
    ByName,
    FolderName,
    Label,
    One,
    OneOrMore,
    Section,
    Size,
    Value,
    explained,
)
from cellassign_cli.formats.yaml_document import Document
from cellassign_cli.problem.generators import GeneratorOptions

GRAPH_KEYS = ("switches", "slack")

Vary = ByName[OneOrMore[One[Any]]]
Formats = Annotated[
    list[Literal["png", "pdf", "svg"]],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
]


class Instances(Section):
    """Files, or sizes to generate. The generator's options are the extra keys.

    `switches` and `slack` turn METIS graphs among the files into instances.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Value]

    files: OneOrMore[str] | None = None
    switches: int | None = Field(None, ge=1)
    slack: float | None = Field(None, ge=0)
    sizes: OneOrMore[Size] | None = None
    count: int = Field(1, ge=1)

    @classmethod
    def _keys(cls) -> list[str]:
        return [*cls.model_fields, *GeneratorOptions.model_fields]


class Entry(Conditions):
    """One item of `algorithms`: a name, `{name: params}`, or these keys.

    An outside program has a `command` in place of an `algorithm`.
    """

    algorithm: One[str] | None = Field(None, validation_alias=AliasChoices("algorithm", "name"))
    command: Annotated[list[Argument], Field(min_length=1)] | None = None
    input: Literal["json", "metis"] = "json"
    output: Argument = "{plan}"
    label: Label | None = None
    params: ByName[Value] = Field({})
    vary: Vary = Field({})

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
                has_sections = "params" in inner or isinstance(inner.get("vary"), dict)
                return {"algorithm": name, **(inner if has_sections else {"params": inner})}
        return values


class Showcase(Section):
    """One more run of each variant, on one instance, kept iteration by iteration."""

    size: Size | None = None
    params: ByName[Value] = Field({})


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


class Range(Section):
    """The numbers that tuning may try for a parameter. `integer` follows from its type."""

    low: float
    high: float
    log: bool = False
    integer: bool | None = None


class Tune(Section):
    """What `tune` searches. Each parameter of `space` has a `Range`, or a list of values."""

    trials: int = Field(60, ge=1, le=100_000)
    test_share: float = Field(0.5, gt=0, lt=1)
    space: dict[str, Any] = Field(min_length=1)


class Config(Conditions):
    """A whole config, for `sweep`, `compare` and `tune` alike."""

    name: FolderName
    description: str = ""
    seed: int = Field(0, ge=0, lt=2**64)
    instances: Instances
    repeats: int = Field(1, ge=1)
    algorithm: One[str] = "aco"
    algorithms: OneOrMore[Entry] | None = None
    params: ByName[Value] = Field({})
    reading: One[str] = DEFAULT_READING
    colony: ByName[Value] = Field({})
    variants: dict[Label, ByName[One[Any]]] = Field({})
    vary: Vary = Field({})
    mode: Literal["grid", "one_at_a_time"] = "grid"
    reference: str | None = None
    traces: bool = False
    plans: Literal["none", "best", "all"] = "none"
    figures: Formats = Field(["png"])
    best_known: str | None = None
    showcase: Showcase | None = None
    findings: list[Finding] = Field([])
    published: Literal["table1", "table2"] | None = None
    tune: Tune | None = None

    @classmethod
    def _spelt_out(cls, values: Any) -> Any:
        """A key left empty takes its default."""
        return {k: v for k, v in values.items() if v is not None or k not in cls.model_fields}


def validate(document: Document) -> Config:
    """The config that `document` holds, or an error that names the first wrong key."""
    try:
        config = Config.model_validate(document.values)
    except ValidationError as error:
        raise explained(error.errors()[0], document) from None
    if config.reading not in READINGS:
        raise document.error(
            ("reading",),
            f"no reading is called {config.reading!r}{suggestion(config.reading, READINGS)}; "
            f"they are {', '.join(READINGS)}",
        )
    given = config.instances.model_fields_set
    if config.algorithms and "algorithm" in config.model_fields_set:
        raise document.error(("algorithm",), "give either algorithm or algorithms, not both")
    for i, entry in enumerate(config.algorithms or []):
        if (entry.algorithm is None) == (entry.command is None):
            raise document.error(("algorithms", i), "needs either an algorithm or a command")
        for_programs = entry.model_fields_set & {"input", "output"}
        if for_programs and not entry.command:
            raise document.error(("algorithms", i, min(for_programs)), "is for a command")
    if config.instances.files:
        if for_generator := given - {"files", *GRAPH_KEYS}:
            path = ("instances", min(for_generator))
            raise document.error(path, "is for generated instances, not for files")
    elif not config.instances.sizes:
        raise document.error(("instances",), "needs sizes, such as [[50, 5]], or files")
    elif for_graphs := sorted(given & set(GRAPH_KEYS)):
        raise document.error(("instances", for_graphs[0]), "is for files that are METIS graphs")
    seen = set()
    for i, size in enumerate(config.instances.sizes or []):
        if size in seen:
            raise document.error(("instances", "sizes", i), f"repeats the size {list(size)}")
        seen.add(size)
    return config
