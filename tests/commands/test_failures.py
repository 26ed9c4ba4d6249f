"""What every command shares: errors that nobody foresaw, paths, signals, outputs and fonts."""

import signal
import tempfile
import time
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from cellassign_cli import InputError, generate, solve
from cellassign_cli.formats.atomic import rescuing, write_text
from cellassign_cli.reporting.style import figure_bytes
from cellassign_cli.stopping import ECHO_SECONDS, Terminated, interruptible, raising

from support import HOME_VARIABLE, needs_posix_files


@pytest.mark.parametrize("error", [EOFError("Ran out of input"), ZeroDivisionError()])
def test_an_unexpected_error_shows_its_traceback_and_has_its_own_code(run, monkeypatch, error):
    def broken(*_):
        raise error

    monkeypatch.setattr("cellassign_cli.commands.app.user_path", broken)
    shown = run("check instance-v1.json plan-v1.json", code=70).stderr
    assert "in broken" in shown
    assert f"error: unexpected {type(error).__name__}" in shown


def test_a_tilde_is_the_home_folder_in_every_path(run, folder, monkeypatch):
    (folder / "home").mkdir()
    monkeypatch.setenv(HOME_VARIABLE, str(folder / "home"))
    run("generate --cells 6 --switches 2 --output=~/net.json")
    run("solve ~/net.json --output=~/plan.json --trace=~/trace.csv")
    run("check ~/net.json ~/plan.json")
    assert len(list((folder / "home").glob("?*.*"))) == 3


def test_python_users_keep_their_plan_after_a_signal():
    before, endless = signal.getsignal(signal.SIGTERM), {"max_idle": None}
    with pytest.raises(Terminated), interruptible() as interrupt:
        signal.raise_signal(signal.SIGTERM)
        plan = solve(generate(20, 2), params=endless, time_limit=200, interrupt=interrupt)
    assert plan.stop_reason == "interrupted"
    assert signal.getsignal(signal.SIGTERM) is before


def test_a_second_signal_takes_effect_at_once_but_an_echo_does_not(monkeypatch):
    steps, moments = [], [0, ECHO_SECONDS / 2, 2 * ECHO_SECONDS]
    with pytest.raises(KeyboardInterrupt), interruptible():
        for moment in moments:
            monkeypatch.setattr(time, "monotonic", lambda moment=moment: 100 + moment)
            signal.raise_signal(signal.SIGINT)
            steps.append(moment)
    assert steps == moments[:2]


def test_a_signal_that_a_library_turns_into_an_error_is_still_a_signal():
    with pytest.raises(Terminated), raising():
        try:
            signal.raise_signal(signal.SIGTERM)
        except BaseException as stop:
            raise ImportError("initialization failed") from stop


def test_an_output_that_cannot_be_replaced_is_saved_under_a_free_name(tmp_path):
    (tmp_path / "plan.csv").mkdir()
    (tmp_path / "plan-2.csv").write_text("another")
    with pytest.raises(InputError, match=r"saved as .*plan-3\.csv instead"), rescuing():
        write_text(tmp_path / "plan.csv", "new")
    files = {path.name: path.read_text() for path in tmp_path.iterdir() if path.is_file()}
    assert files == {"plan-2.csv": "another", "plan-3.csv": "new"}


def test_an_output_whose_folder_is_gone_goes_to_the_working_one(folder):
    with pytest.raises(InputError, match="saved as"), rescuing():
        write_text("gone/plan.csv", "new")
    assert Path("plan-2.csv").read_text() == "new"


@needs_posix_files
def test_without_a_working_folder_it_goes_to_the_temporary_one_and_is_private(
    tmp_path, monkeypatch
):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "work").rmdir()
    with pytest.raises(InputError, match="saved as"), rescuing():
        write_text("plan.csv", "new")
    assert (tmp_path / "plan-2.csv").stat().st_mode & 0o777 == 0o600


def titled(title):
    figure = Figure(figsize=(1, 1))
    figure.suptitle(title)
    return figure_bytes(figure, "png")


def test_chinese_names_are_drawn_with_an_installed_font(capsys):
    north, south = titled("北京"), titled("南京")
    if "no installed font" in capsys.readouterr().err:
        pytest.skip("no Chinese font is installed")
    assert north != south


def test_a_character_that_no_font_has_is_one_warning(capsys):
    titled("Süd \U0010fffd")
    titled("\U0010fffd")
    assert capsys.readouterr().err.count("no installed font has \U0010fffd,") == 1
