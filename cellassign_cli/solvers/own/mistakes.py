"""What went wrong in a user's code, told with their files and lines and without ours."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cellassign_cli.errors import CellassignError, InputError

LONGEST_REASON = 300  # characters of an exception's text in the summary

_OWN = Path(__file__).parent
_PACKAGE = _OWN.parent.parent


class AlgorithmError(InputError):
    """A user's algorithm is at fault. `summary` is one line, and `details` their traceback."""

    def __init__(self, summary: str, details: str = "") -> None:
        super().__init__(f"{summary}\n{details}".strip())
        self.summary = summary
        self.details = details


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
    """Such as " at mine.py, line 12": the last frame that is in the user's own files."""
    not_ours = [
        frame
        for frame in frames
        if not _is_plumbing(frame) and not Path(frame.filename).is_relative_to(_PACKAGE)
    ]
    if not not_ours:
        return ""
    users_folder = Path(not_ours[0].filename).parent  # what we call first is the user's
    last = [frame for frame in not_ours if _is_users_file(Path(frame.filename), users_folder)][-1]
    return f" at {Path(last.filename).name}, line {last.lineno}"


def _is_users_file(path: Path, folder: Path) -> bool:
    """A virtual environment may lie in the user's folder, and holds only libraries."""
    return path.is_relative_to(folder) and "site-packages" not in path.relative_to(folder).parts


def _described(what: str, error: BaseException) -> AlgorithmError:
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not _is_plumbing(frame)]
    place = place_in(report.stack)
    first_line, _, _ = str(error).strip().partition("\n")
    reason = first_line[:LONGEST_REASON]
    if isinstance(error, SyntaxError) and error.filename:
        place = f" at {Path(error.filename).name}, line {error.lineno}"
        reason = error.msg
    elif isinstance(error, ModuleNotFoundError):
        reason += "; install it in the environment that runs cellassign"
    summary = f"{what}{place}: {type(error).__name__}{': ' if reason else ''}{reason}"
    return AlgorithmError(summary, "".join(report.format()).rstrip() if place else "")


def _is_plumbing(frame: traceback.FrameSummary) -> bool:
    """Whether a frame only loads or calls the user's code."""
    path = Path(frame.filename)
    return (
        frame.filename.startswith("<frozen")
        or path.parent == _OWN
        or path.parent.name == "importlib"
        or path.name in ("contextlib.py", "threading.py")
    )
