"""The files of a command: its instance, and outputs that are checked first and written last."""

from collections import Counter
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from typing import Any, Self

from cellassign_cli.errors import InputError, counted, suggestion
from cellassign_cli.formats.atomic import check_writable, same_file
from cellassign_cli.formats.instance_file import load
from cellassign_cli.formats.plan_file import result_format
from cellassign_cli.formats.public import partner
from cellassign_cli.problem.instance import Instance
from cellassign_cli.reporting.console import warn

MOST_RETIRED = 10


def load_instance(path: Path) -> Instance:
    """Load, and warn of each retired switch, since it may be a slip of the pen."""
    instance = load(path)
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


def check_outputs(source: Path, result: Path | None, plot: Path | None, *more: Path | None) -> None:
    """Refuse outputs that cannot be written, or that would overwrite the input or each other."""
    paths = [path for path in (result, plot, *more) if path]
    for path in paths:
        check_writable(path, inputs=filter(None, (source, partner(source))))
    for a, b in combinations(paths, 2):
        if same_file(a, b):
            raise InputError(f"{b} is named for two outputs; give each a file of its own")
    if result:
        result_format(result)
    if plot:
        from cellassign_cli.reporting.style import figure_format

        figure_format(plot)


class Delivery:
    """Puts off a failure until every output has been tried, so that one does not cost the rest."""

    def __enter__(self) -> Self:
        self._failures: list[Exception] = []
        return self

    def attempt(self, write: Callable[..., None], *args: Any) -> None:
        """Call `write(*args)`."""
        try:
            write(*args)
        except (InputError, OSError) as failure:
            self._failures.append(failure)

    def __exit__(self, *_: object) -> None:
        if self._failures:
            raise min(self._failures, key=lambda failure: isinstance(failure, BrokenPipeError))
