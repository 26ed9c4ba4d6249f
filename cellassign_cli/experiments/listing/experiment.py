"""From a config file to the list of its runs. Whatever is wrong is refused here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.listing import cases
from cellassign_cli.experiments.listing.given import TOP, Key, in_force, located_rules
from cellassign_cli.experiments.listing.identity import derive_seed
from cellassign_cli.experiments.listing.known import best_known
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.listing.variants import Variant, expand, find
from cellassign_cli.experiments.reading.config import Config, Finding, validate
from cellassign_cli.experiments.reading.saved_entries import insert_saved_entries
from cellassign_cli.formats.text import read_text
from cellassign_cli.formats.yaml_document import MAX_BYTES, Document, KeyPath, parse
from cellassign_cli.paths import user_path
from cellassign_cli.solvers.checks.options import unkept_rule

MAX_RUNS = 1_000_000

_KEYS_THAT_MAKE_VARIANTS = {"algorithm", "algorithms", "variants", "vary", "mode"}


@dataclass(frozen=True)
class Experiment:
    """A valid config, spelt out. `reference` and `findings` hold the labels of variants.

    `best_known` has the costs by instance name. `warnings` are for the user to see before the runs.
    `libraries` had a part in choosing the variants, so the manifest records their versions.
    """

    config: Config
    variants: list[Variant]
    reference: str
    findings: list[Finding]
    runs: list[Run]
    showcase: list[Run]
    best_known: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    libraries: tuple[str, ...] = ()

    @property
    def all_runs(self) -> list[Run]:
        """The runs of the tables, then those of the showcase."""
        return self.runs + self.showcase


def load_experiment(path: str | Path, overrides: Mapping[str, str] | None = None) -> Experiment:
    """Read a config, with `overrides` as `--set` gives them."""
    return experiment_of(read_config(path, overrides))


def read_config(path: str | Path, overrides: Mapping[str, str] | None = None) -> Document:
    """The values of a config, not yet validated."""
    path = user_path(path)
    document = parse(read_text(path, limit=MAX_BYTES), str(path))
    document.folder = path.parent
    if not isinstance(document.values, dict):
        raise document.error((), "a config is a mapping with keys such as instances and algorithm")
    document.values.setdefault("name", path.stem)
    for key, text in (overrides or {}).items():
        document.override(key, text)
    insert_saved_entries(document)
    return document


def experiment_of(document: Document) -> Experiment:
    """Validate a config, and list its runs."""
    config = validate(document)
    variants = expand(config, document)
    reference = _reference(config, variants, document)
    findings = [_resolved(config, i, variants, document) for i in range(len(config.findings))]
    chosen = _cases(config, len(variants) * config.repeats, document)
    for variant in variants:
        _check_rules(variant, chosen, document)
    return Experiment(
        config=config,
        variants=variants,
        reference=reference,
        findings=findings,
        runs=list_runs(config, chosen, variants),
        showcase=_showcase(config, chosen, variants, document),
        best_known=best_known(config, chosen, variants, document),
        warnings=document.warnings,
    )


def list_runs(config: Config, chosen: list[cases.Case], variants: list[Variant]) -> list[Run]:
    """Every variant on every instance, as often as the config repeats it."""
    runs = []
    for case in chosen:
        for repeat in range(config.repeats):
            seed = _run_seed(config, case, repeat)
            runs += [
                Run(
                    case=case,
                    variant=variant.label,
                    setup=variant.setup,
                    repeat=repeat,
                    seed=seed,
                    traced=config.traces,
                )
                for variant in variants
            ]
    return runs


def _check_rules(variant: Variant, chosen: list[cases.Case], document: Document) -> None:
    """Refuse rules that the algorithm cannot keep to, or that an instance lacks the data for."""
    setup = variant.setup
    rules = setup.rules
    if not rules.stated:
        return
    for case in chosen if chosen[0].loaded else chosen[:1]:  # generated ones all have the same data
        with located_rules(variant.settings, document, subject=f"{case.name}: "):
            instance = rules.apply(case.instance(setup.generator))
        unkept = None if setup.program else unkept_rule(instance, rules, setup.method())
        if unkept and unkept.key in rules.stated:
            named = in_force(variant.settings)[Key(TOP, "algorithm")]
            refusal = f"{setup.algorithm} cannot keep to {unkept.key}; hybrid can"
            raise document.error(named.path, refusal)
        with located_rules(variant.settings, document):
            rules.check_data(instance)


def _run_seed(config: Config, case: cases.Case, repeat: int) -> int:
    """The same for every variant, so that they are compared in pairs."""
    return derive_seed("run", config.seed, case.identity, repeat)


def _cases(config: Config, runs_each: int, document: Document) -> list[cases.Case]:
    spec = config.instances
    sizes = spec.sizes or []
    graphs = {"switches": spec.switches, "slack": spec.slack}
    files = cases.from_files(spec.files, document.folder, document, **graphs) if spec.files else []
    if (len(files) + len(sizes) * spec.count) * runs_each > MAX_RUNS:
        raise document.error(
            ("instances", "count") if spec.count >= config.repeats else ("repeats",),
            f"instances × variants × repeats is above the limit of {MAX_RUNS:,} runs",
        )
    return files + [
        cases.generated(config.seed, size, index) for size in sizes for index in range(spec.count)
    ]


def _showcase(
    config: Config, chosen: list[cases.Case], variants: list[Variant], document: Document
) -> list[Run]:
    if config.showcase is None:
        return []
    case = _showcase_instance(config, config.showcase.size, chosen, document)
    seed = _run_seed(config, case, repeat=0)
    return [
        Run(
            case=case,
            variant=variant.label,
            setup=variant.showcase,
            repeat=0,
            seed=seed,
            traced=True,
        )
        for variant in variants
        if variant.showcase
    ]


def _showcase_instance(
    config: Config, size: tuple[int, int] | None, chosen: list[cases.Case], document: Document
) -> cases.Case:
    """The first instance of this size, which by default is the last size."""
    last = chosen[-1]
    size = size or (last.n, last.m)
    for case in chosen:
        if (case.n, case.m) == size:
            return case
    if not config.instances.files:
        return cases.generated(config.seed, size, index=0)
    if "instances" in document.overridden:
        return last
    raise document.error(("showcase", "size"), "no file has this size")


def _reference(config: Config, variants: list[Variant], document: Document) -> str:
    """The variant named; by default the first that changes nothing, or else the first."""
    named = [] if config.reference is None else [config.reference]
    found = _labels(named, ("reference",), variants, document)
    if found:
        return found[0]
    return next((variant.label for variant in variants if variant.is_base), variants[0].label)


def _resolved(config: Config, index: int, variants: list[Variant], document: Document) -> Finding:
    finding = config.findings[index]
    path = ("findings", index)
    of = _labels(finding.of, (*path, "of"), variants, document)
    against = _labels(finding.against or [], (*path, "against"), variants, document)
    if len(of) < len(finding.of) or len(against) < len(finding.against or []):
        of = []  # --set took a variant away, so the claim cannot be tested
    others = [v.label for v in variants if v.label not in of]
    return finding.model_copy(update={"of": of, "against": against or others})


def _labels(
    names: list[str], path: KeyPath, variants: list[Variant], document: Document
) -> list[str]:
    """The labels that `names` stand for. One that `--set` may have removed is passed over."""
    labels = []
    for name in names:
        try:
            labels.append(find(name, variants))
        except InputError as error:
            named_by_option = path[0] in document.overridden
            variants_overridden = document.overridden & _KEYS_THAT_MAKE_VARIANTS
            if named_by_option or not variants_overridden:
                raise document.error(path, str(error)) from None
    return labels
