"""The `cellassign` command, and the one place where a failure becomes a message and a code.

A command's docstring is its help: plain text, in which a paragraph that starts with a
backspace escape keeps its line breaks. Commands import what is slow inside their bodies.
"""

import gc
import glob
import os
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from cellassign_cli.commands.check import check
from cellassign_cli.commands.compare import compare
from cellassign_cli.commands.configs import configs
from cellassign_cli.commands.generate import generate
from cellassign_cli.commands.help import GenerateHelp, SolveHelp
from cellassign_cli.commands.import_ import import_tables
from cellassign_cli.commands.replay import replay
from cellassign_cli.commands.savings import savings
from cellassign_cli.commands.solve import solve
from cellassign_cli.commands.sweep import sweep
from cellassign_cli.commands.tune import tune
from cellassign_cli.commands.verify import verify
from cellassign_cli.errors import CellassignError
from cellassign_cli.paths import user_path
from cellassign_cli.reporting.console import tell
from cellassign_cli.stopping import exit_code, raising
from cellassign_cli.version import __version__

UNEXPECTED = 70  # EX_SOFTWARE; 1 is taken by a plan that fails its check
BROKEN_PIPE = 141  # what a shell reports for any program whose reader has gone


def _fail(message: str, code: int) -> NoReturn:
    tell(message)
    raise SystemExit(code)


@contextmanager
def _failures_reported(unexpected: type[Exception]) -> Iterator[None]:
    try:
        yield
    except CellassignError as error:
        _fail(f"error: {error}", error.exit_code)
    except BrokenPipeError:
        raise SystemExit(BROKEN_PIPE) from None
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"error: {place}{error.strerror or error}", 2)
    except MemoryError:
        _fail("error: out of memory; this input needs more than the process may use", 2)
    except KeyboardInterrupt as stop:
        _fail("interrupted", exit_code(stop))
    except unexpected as error:
        tell("".join(traceback.format_exception(error)))
        cause = f"{type(error).__name__}: {error}".removesuffix(": ").partition("\n")[0]
        _fail(f"error: unexpected {cause}; please report it with the lines above", UNEXPECTED)


class _Commands(TyperGroup):
    """`invoke` gets at the failures that Typer would hide; `main` at all that it lets through."""

    def main(self, *args: Any, **options: Any) -> Any:
        with _failures_reported(Exception), raising():
            return super().main(*args, **options)

    def invoke(self, ctx: Any) -> Any:
        with _failures_reported(EOFError):  # which Typer takes for a prompt left unanswered
            return super().invoke(ctx)


def _with_user_paths(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with each of its `Path` parameters resolved as every user's path is."""

    def resolved(value: Any) -> Any:
        if isinstance(value, list):
            return [resolved(item) for item in value]
        return user_path(value) if isinstance(value, Path) else value

    @wraps(command)
    def run(**parameters: Any) -> None:
        command(**{name: resolved(value) for name, value in parameters.items()})

    return run


app = typer.Typer(
    cls=_Commands,
    name="cellassign",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(cls=GenerateHelp)(_with_user_paths(generate))
app.command(cls=SolveHelp)(_with_user_paths(solve))
app.command()(_with_user_paths(check))
app.command()(_with_user_paths(savings))
app.command("import")(_with_user_paths(import_tables))
app.command()(_with_user_paths(verify))
app.command()(_with_user_paths(sweep))
app.command()(_with_user_paths(compare))
app.command()(_with_user_paths(tune))
app.command()(_with_user_paths(replay))
app.command()(_with_user_paths(configs))


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"cellassign {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Assign the cells of a mobile network to switches at least cabling and handoff cost.

    \b
    Example:
      cellassign generate --cells 100 --switches 5 -o net.json
      cellassign solve net.json -o plan.json --plot map.png
      cellassign check net.json plan.json
    """


def main() -> None:
    """Run the command line and end the process."""
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    try:
        app(_arguments(), prog_name="cellassign")
    except SystemExit as end:
        others = set(threading.enumerate()) - {threading.current_thread()}
        # Python would wait for a solver's thread that is still busy, and would complain on
        # its way out about output that it cannot flush.
        if not _flush_output() or any(not thread.daemon for thread in others):
            os._exit(int(end.code or 0))
        gc.freeze()  # spares the search for garbage on the way out
        raise


def _arguments() -> list[str]:
    """The command line, with `*` and `?` expanded on Windows, whose shells leave that to us.

    Typer would do more there, even within quotes: it would read `cells[1].csv` as `cells1.csv`,
    and rewrite `$NAME`, `%%` and `~old.csv`.
    """
    if sys.platform != "win32":
        return sys.argv[1:]
    arguments = []
    for argument in sys.argv[1:]:
        is_pattern = "*" in argument or "?" in argument
        files = glob.glob(argument.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        arguments += files or [argument]
    return arguments


def _flush_output() -> bool:
    try:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
    except OSError:
        return False
    return True
