"""The files of a command: its instance, and outputs that are checked first and written last."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import combinations
from pathlib import Path
from typing import Any, Self

from cellassign_cli.errors import InputError, counted, suggestion
from cellassign_cli.formats.atomic import check_writable, rescuing, same_file
from cellassign_cli.formats.instance_file import load
from cellassign_cli.formats.public import partner
from cellassign_cli.problem.coverage import coverage_warning
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import CELLS, SITES, VOLUME
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.zones import free_cells_warning
from cellassign_cli.reporting.console import tell, warn

MOST_RETIRED = 10


def load_instance(path: Path, switches: int | None = None, slack: float | None = None) -> Instance:
    """Load, and warn of what is allowed but may be a slip of the pen."""
    instance = load(path, switches=switches, slack=slack)
    loads = [*instance.loads, CELLS, SITES, VOLUME]
    for verb, bounds in (("limit", instance.limits), ("have a floor on", instance.floors)):
        for name in bounds:
            if name not in loads:
                hint = suggestion(name, loads)
                warn(f"{path}: switches {verb} {name!r}, but no cell has that load{hint}")
    known = set(instance.switch_ids)
    retired = Counter(name for name in instance.current.values() if name not in known)
    for name, count in retired.most_common(MOST_RETIRED):
        warn(
            f"{path}: current switch {name!r} is not among the switches{suggestion(name, known)}; "
            f"it counts as retired, so its {counted(count, 'cell')} must move"
        )
    if len(retired) > MOST_RETIRED:
        warn(f"{path}: the same goes for {len(retired) - MOST_RETIRED:,} more")
    return instance


def under_rules(instance: Instance, rules: Rules) -> Instance:
    """`rules.apply`, with a warning of each rule that does less than it may seem to."""
    changed = rules.apply(instance)
    for switch_id in rules.split:
        usual = f"{switch_id}-2"
        if switch_id in instance.switch_ids and usual in instance.previous_ids:
            added = changed.switch_ids[rules.split.index(switch_id) - len(rules.split)]
            warn(f"the id {usual!r} is taken, so the new switch is {added!r}")
    if rules.within_zones and (free_cells := free_cells_warning(changed)):
        warn(free_cells)
    if SITES in changed.columns.names and not (SITES in changed.loads or changed.constraints.group):
        warn("no cell has a group, so each counts as a site; import with --column group=HEADER")
    return changed


def warn_of_coverage(instance: Instance) -> None:
    """Warn if a saving on this instance may not come true."""
    warning = coverage_warning(instance)
    if warning:
        warn(warning)


def check_outputs(inputs: Iterable[Path], *outputs: Path | None, plot: Path | None = None) -> None:
    """Refuse outputs that cannot be written, or that would overwrite an input or each other."""
    sources = [file for source in inputs for file in (source, partner(source)) if file]
    paths = [path for path in (*outputs, plot) if path]
    for path in paths:
        check_writable(path, inputs=sources)
    for a, b in combinations(paths, 2):
        if same_file(a, b):
            raise InputError(f"{b} is named for two outputs; give each a file of its own")
    if plot:
        from cellassign_cli.reporting.style import figure_format

        figure_format(plot)


class Delivery:
    """Puts off a failure until every output has been tried, so that one does not cost the rest."""

    def __enter__(self) -> Self:
        self._failures: list[Exception] = []
        return self

    def attempt(self, write: Callable[..., None], *args: Any, **options: Any) -> None:
        """Call `write`. A file that cannot be replaced is saved under another name."""
        try:
            with rescuing():
                write(*args, **options)
        except (InputError, OSError) as failure:
            self._failures.append(failure)

    def __exit__(self, *_: object) -> None:
        real = [failure for failure in self._failures if not isinstance(failure, BrokenPipeError)]
        for failure in real[:-1]:
            tell(f"error: {failure}")
        if real:
            raise real[-1]
        if self._failures:
            raise self._failures[-1]
