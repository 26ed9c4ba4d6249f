"""The instances that an experiment runs on: generated when needed, or read from files."""

import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.experiments.listing.identity import content_digest, derive_seed
from cellassign_cli.experiments.reading.config import GRAPH_KEYS
from cellassign_cli.experiments.reading.patterns import matches
from cellassign_cli.formats.instance_file import load
from cellassign_cli.formats.yaml_document import Document
from cellassign_cli.problem.generators import generate
from cellassign_cli.problem.instance import Instance

_generate = lru_cache(maxsize=4)(generate)  # an instance's runs follow one another


@dataclass(frozen=True)
class Case:
    """One instance, up to the generator's options. It has a `seed`, or is `loaded`.

    `paths` are the files with this content; the first gives the name.
    """

    name: str
    n: int
    m: int
    identity: str
    seed: int | None = None
    loaded: Instance | None = None
    paths: tuple[Path, ...] = ()

    def instance(self, options: dict[str, Any]) -> Instance:
        """The instance, made with the generator's `options`."""
        return self.loaded or _generate(self.n, self.m, seed=self.seed, **options)


def generated(config_seed: int, size: tuple[int, int], index: int) -> Case:
    """The instance of this size and index, whatever else the config lists."""
    n, m = size
    return seeded(f"{n}x{m}-{index + 1}", n, m, derive_seed("instance", config_seed, n, m, index))


def seeded(name: str, n: int, m: int, seed: int) -> Case:
    """The instance that the generator makes from this seed."""
    return Case(name=name, n=n, m=m, identity=f"{n} {m} {seed}", seed=seed)


def loaded(name: str, instance: Instance, identity: str, paths: Sequence[Path] = ()) -> Case:
    """An instance that was read from a file. `identity` is the digest of its content."""
    return Case(
        name=name,
        n=instance.n,
        m=instance.m,
        identity=identity,
        loaded=instance,
        paths=tuple(paths),
    )


def from_files(patterns: list[str], folder: Path, document: Document, **graphs: Any) -> list[Case]:
    """Load what the patterns match, naming each file by its path below their common folder.

    Files with the same content are one instance, or else a test would count it twice. `graphs`
    holds the options of `load`.
    """
    instances: dict[Path, Instance] = {}
    for i, pattern in enumerate(patterns):
        try:
            instances |= _load_matches(pattern, folder, document, graphs)
        except InputError as error:
            raise document.error(("instances", "files", i), str(error)) from None
    copies: dict[str, list[Path]] = defaultdict(list)
    for path in sorted(instances, key=lambda path: (len(path.parts), len(path.name))):
        copies[content_digest(instances[path])].append(path)
    file_names = _names(list(instances))
    case_names = _names([paths[0] for paths in copies.values()])
    cases = []
    for identity, paths in copies.items():
        first = paths[0]
        cases.append(loaded(case_names[first], instances[first], identity, paths))
        if len(paths) > 1:
            names = listing([file_names[path] for path in paths])
            document.warnings.append(f"{names} have the same content, and count as one instance")
    return sorted(cases, key=lambda case: (case.n, case.m, case.name))


def load_file(path: Path, graphs: Mapping[str, Any]) -> Instance:
    """Read an instance, with a config's `switches` and `slack` if it is a METIS graph."""
    try:
        return load(path, **{key: graphs.get(key) for key in GRAPH_KEYS})
    except InputError as error:
        raise InputError(re.sub(r"--(switches|slack)\b", r"instances.\1", str(error))) from None


def _load_matches(
    pattern: str, folder: Path, document: Document, graphs: dict[str, Any]
) -> dict[Path, Instance]:
    files, whole_folder = matches(pattern, folder)
    instances = {}
    refused = {}
    for path in files:
        try:
            instances[path] = load_file(path, graphs)
        except InputError as error:
            if not whole_folder:
                raise
            refused[path.name] = str(error)
    if refused:
        first = next(iter(refused.values()))
        if not instances:
            raise InputError(f"no file in the folder {pattern} is an instance; {first}")
        document.warnings.append(
            f"left out {counted(len(refused), 'file')} in {pattern} that cannot be read as an "
            f"instance: {listing(list(refused))} ({first})"
        )
    return instances


def _names(paths: list[Path]) -> dict[Path, str]:
    """Each path below the folder that they all share, as text that can be saved."""
    try:
        common = os.path.commonpath([path.parent for path in paths])
    except ValueError:  # on several drives
        return {path: path.as_posix() for path in paths}
    return {p: p.relative_to(common).as_posix().encode(errors="replace").decode() for p in paths}
