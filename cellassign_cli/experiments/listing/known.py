"""Match an experiment's instances with the rows of its `best_known` file."""

from collections import Counter
from pathlib import PurePosixPath

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.experiments.listing.cases import Case
from cellassign_cli.experiments.listing.runs import instance_key
from cellassign_cli.experiments.listing.variants import Variant
from cellassign_cli.experiments.reading.best_known import read_best_known
from cellassign_cli.experiments.reading.catalog import shipped_folder
from cellassign_cli.experiments.reading.config import Config
from cellassign_cli.formats.yaml_document import Document
from cellassign_cli.paths import config_path

_KEY = ("best_known",)


def best_known(
    config: Config, cases: list[Case], variants: list[Variant], document: Document
) -> dict[str, float]:
    """The best-known cost of each instance that has one, by the instance's name."""
    if config.best_known is None:
        return {}
    if len({instance_key(cases[0], variant.setup) for variant in variants}) > 1:
        raise document.error(
            _KEY, "cannot be used while the variants change the instances or rules"
        )
    try:
        path = config_path(config.best_known, document.folder)
        if not path.exists() and (shipped_folder() / path).is_file():  # a copy of a shipped config
            path = shipped_folder() / path
        table = read_best_known(path)
    except InputError as error:
        raise document.error(_KEY, str(error)) from None
    spellings = {case.name: _spellings(case) for case in cases}
    uses = Counter(name for names in spellings.values() for name in names)
    costs = {}
    for case in cases:
        for name in spellings[case.name]:
            is_unambiguous = uses[name] == 1 or name == case.name
            if name in table and is_unambiguous:
                costs[case.name] = table[name]
                break
    if missing := [case.name for case in cases if case.name not in costs]:
        document.warnings.append(
            f"{path.name} has no cost for {counted(len(missing), 'instance')}: {listing(missing)}"
        )
    return costs


def _spellings(case: Case) -> list[str]:
    """Its name in the tables, the names of its files with or without an ending, and its own."""
    names = [case.name, str(PurePosixPath(case.name).with_suffix(""))]
    names += [name for path in case.paths for name in (path.name, path.stem)]
    names += [case.loaded.name] if case.loaded else []
    return [*dict.fromkeys(names)]
