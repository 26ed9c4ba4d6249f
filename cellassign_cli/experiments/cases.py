"""The instances that an experiment runs on: generated when needed, or read from files."""

import glob
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.document import Document
from cellassign_cli.experiments.identity import content_digest, derive_seed
from cellassign_cli.formats.instance_file import load
from cellassign_cli.problem.generators import generate
from cellassign_cli.problem.instance import Instance

_generate = lru_cache(maxsize=4)(generate)  # an instance's runs follow one another


@dataclass(frozen=True)
class Case:
    """One instance, up to the generator's options. It has a `seed`, or is `loaded`."""

    name: str
    n: int
    m: int
    identity: str
    seed: int | None = None
    loaded: Instance | None = None

    def instance(self, options: dict[str, Any]) -> Instance:
        """The instance itself."""
        return self.loaded or _generate(self.n, self.m, seed=self.seed, **options)


def generated(config_seed: int, size: tuple[int, int], index: int) -> Case:
    """The instance of this size and index, whatever else the config lists."""
    n, m = size
    seed = derive_seed("instance", config_seed, n, m, index)
    return Case(f"{n}x{m}-{index + 1}", n, m, f"{n} {m} {seed}", seed)


def from_files(patterns: list[str], folder: Path, document: Document) -> list[Case]:
    """Load what the patterns match, naming each file by its path below their common folder."""
    instances: dict[Path, Instance] = {}
    for i, pattern in enumerate(patterns):
        try:
            instances |= {p: load(p) for p in _matches(pattern, folder) if p not in instances}
        except InputError as error:
            raise document.error(("instances", "files", i), str(error)) from None
    common = os.path.commonpath([path.parent for path in instances])
    cases = []
    for path, instance in instances.items():
        name = path.relative_to(common).as_posix().encode(errors="replace").decode()
        cases.append(Case(name, instance.n, instance.m, content_digest(instance), loaded=instance))
    return sorted(cases, key=lambda case: (case.n, case.m, case.name))


def _matches(pattern: str, folder: Path) -> list[Path]:
    """Look beside the config, and failing that in the working folder."""
    if "\0" not in pattern:
        for root in (folder, Path()):
            if files := sorted(_files(os.path.expanduser(pattern), root)):  # noqa: PTH111
                return files
    raise InputError(f"no file matches {pattern!r}, beside the config or in the working folder")


def _files(pattern: str, root: Path) -> Iterator[Path]:
    literal = glob.glob(glob.escape(pattern), root_dir=root)  # noqa: PTH207
    for name in literal or glob.glob(pattern, root_dir=root, recursive=True):  # noqa: PTH207
        path = Path(os.path.normpath((root / name).absolute()))
        is_companion = path.suffix == ".cap" and path.with_suffix(".don").exists()
        if path.is_file() and not is_companion:
            yield path
