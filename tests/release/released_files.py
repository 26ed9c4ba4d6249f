"""Comparing what a release wrote with what the same commands write today."""

import csv
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cellassign_cli.commands.app import app

FIXTURES = Path(__file__).parent / "fixtures"
MEASURES_OF_WORK = {"seconds", "iterations"}
# Up to 996c027, these left out the handovers of the cells on a retired switch.
TODAYS_FIGURES = {"previous_cost", "saving", "saving_percent"}


def run(command):
    """What a command prints. It must succeed."""
    result = CliRunner().invoke(app, command)
    assert result.exit_code == 0, f"{command}\n{result.output}"
    return result.stdout


def assert_holds_all_of(new, old, corrected=frozenset()):
    """Keys may have been added. Those that were `corrected` had wrong values."""
    if isinstance(old, dict):
        for key in old.keys() - MEASURES_OF_WORK - corrected:
            assert_holds_all_of(new[key], old[key], corrected)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds_all_of(*pair, corrected)
    else:
        assert new == pytest.approx(old)


def content(path):
    """The values of a JSON or CSV file."""

    def number(text):
        return float(text) if "." in text else text

    text = path.read_text(encoding="utf-8-sig")
    if path.suffix != ".csv":
        return json.loads(text)
    return [{k: number(v) for k, v in row.items()} for row in csv.DictReader(text.splitlines())]
