import shutil

import pytest
from typer.testing import CliRunner

from cellassign_cli.commands.app import app

from support import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder that holds copies of the sample files."""
    shutil.copytree(ROOT / "tests" / "fixtures", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(folder):
    """Run a command line in this process, in `folder`, and insist on its exit code."""

    def invoke(line, code=0):
        result = CliRunner().invoke(app, line, catch_exceptions=False, env={"COLUMNS": "80"})
        assert result.exit_code == code, result.output
        return result

    return invoke
