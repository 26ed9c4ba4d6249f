"""What went wrong in a user's code, told with their files and lines and without ours."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cellassign_cli.errors import CellassignError, InputError

_OWN = Path(__file__).parent
_PACKAGE = _OWN.parent.parent


class AlgorithmError(InputError):
    """A user's algorithm is at fault. `summary` is one line, and `details` their traceback."""

    def __init__(self, summary: str, details: str = "") -> None:
        super().__init__(f"{summary}\n{details}".strip())
        self.summary, self.details = summary, details


@contextmanager
def blamed(what: str) -> Iterator[None]:
    """Turn whatever a user's code raises into an `AlgorithmError` that begins with `what`."""
    try:
        yield
    except (CellassignError, KeyboardInterrupt, BrokenPipeError):
        raise
    except BaseException as error:  # also `sys.exit`, which would end a whole experiment
        raise _described(what, error) from error


def place_in(frames: list[traceback.FrameSummary]) -> str:
    """Such as " at mine.py, line 12": the last frame that is in neither a library nor Python."""
    foreign = [frame for frame in frames if not _is_plumbing(frame)]
    foreign = [frame for frame in foreign if not Path(frame.filename).is_relative_to(_PACKAGE)]
    if not foreign:
        return ""
    paths = [Path(frame.filename) for frame in foreign]
    theirs = [
        frame
        for frame, path in zip(foreign, paths, strict=True)
        if path.is_relative_to(paths[0].parent)
        and "site-packages" not in path.relative_to(paths[0].parent).parts
    ]
    return f" at {Path(theirs[-1].filename).name}, line {theirs[-1].lineno}"


def _described(what: str, error: BaseException) -> AlgorithmError:
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not _is_plumbing(frame)]
    place, reason = place_in(report.stack), str(error).strip().partition("\n")[0][:300]
    if isinstance(error, SyntaxError) and error.filename:
        place, reason = f" at {Path(error.filename).name}, line {error.lineno}", error.msg
    elif isinstance(error, ModuleNotFoundError):
        reason += "; install it in the environment that runs cellassign"
    summary = f"{what}{place}: {type(error).__name__}{': ' if reason else ''}{reason}"
    return AlgorithmError(summary, "".join(report.format()).rstrip() if place else "")


def _is_plumbing(frame: traceback.FrameSummary) -> bool:
    path = Path(frame.filename)
    return (
        frame.filename.startswith("<frozen")
        or path.parent == _OWN
        or path.parent.name == "importlib"
        or path.name in ("contextlib.py", "threading.py")
    )
