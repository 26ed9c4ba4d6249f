"""What version 0.1 promised: its Python names, flags, parameters and files.

Version 0.1 itself wrote everything in the fixtures folder, the files by the lines of commands.txt.
"""

import csv
import inspect
import json
import pkgutil
import shutil
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from cellassign_cli import evaluate, load, load_assignment, save
from cellassign_cli.commands.app import app
from cellassign_cli.problem.generators import GeneratorOptions
from cellassign_cli.solvers.registry import get_algorithm

RELEASE = Path(__file__).parent / "fixtures" / "v0.1"
SURFACE = json.loads((RELEASE / "surface.json").read_text())
MEASURES_OF_WORK = {"seconds", "iterations"}
# These flags now default to None, so that a saved mapping can fill them in. A test shows that
# leaving each out still means what it did, and not this other value.
DEFAULT_APPLIED_LATER = {"--aggregate": "mean", "--missing-volume": "7"}


@pytest.mark.parametrize("name", SURFACE["python"])
def test_a_python_name_takes_the_same_calls(name):
    promised, thing = SURFACE["python"][name], pkgutil.resolve_name(name)
    assert set(promised.get("members", ())) <= set(dir(thing))
    if "bases" in promised:
        assert set(promised["bases"]) <= {base.__name__ for base in thing.__mro__}
        return
    signature = inspect.signature(thing)
    named = [entry for entry in promised["parameters"] if entry[1] != "VAR_KEYWORD"]
    for place, (key, kind, default) in enumerate(named):
        assert default in (None, repr(signature.parameters[key].default))
        assert kind == "KEYWORD_ONLY" or list(signature.parameters)[place] == key
    signature.bind(**{key: None for key, _, default in promised["parameters"] if default is None})


@pytest.mark.parametrize("name", SURFACE["commands"])
def test_a_command_takes_the_same_flags(name):
    today = typer.main.get_command(app).commands[name].params
    options = {spelling: option for option in today for spelling in option.opts}
    arguments = [argument for argument in today if argument.param_type_name == "argument"]
    required = []
    for promised in SURFACE["commands"][name].values():
        for found in [options[flag] for flag in promised["spellings"]] or [arguments.pop(0)]:
            if promised["required"]:
                required.append(found)
            elif name != "import" or not DEFAULT_APPLIED_LATER.keys() & found.opts:
                assert found.default == promised["default"], found.name
    assert all(parameter in required for parameter in today if parameter.required)


@pytest.mark.parametrize("flag", DEFAULT_APPLIED_LATER)
def test_an_import_without_a_flag_uses_its_released_default(flag, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cells.csv").write_text("cell,switch\nA,s1\nB,s1\nC,s2\n")
    Path("handoffs.csv").write_text("source,target,count\nA,B,5\nB,C,4\nC,A,3\n")
    Path("volumes.csv").write_text("cell,hour,volume\nA,1,2\nA,2,6\nB,1,3\nB,2,5\n")
    command = "import --cells cells.csv --handoffs handoffs.csv --volumes volumes.csv --headroom 50"

    def volumes(options):
        result = CliRunner().invoke(app, f"{command} -o net.json {options}")
        assert result.exit_code == 0, result.output
        return load("net.json").volume.tolist()

    flags = SURFACE["commands"]["import"].values()
    released = next(entry["default"] for entry in flags if flag in entry["spellings"])
    assert volumes("") == volumes(f"{flag} {released}")
    assert volumes("") != volumes(f"{flag} {DEFAULT_APPLIED_LATER[flag]}")


@pytest.mark.parametrize("name", SURFACE["algorithms"])
def test_an_algorithm_takes_the_same_parameters_with_the_same_defaults(name):
    promised, params = SURFACE["algorithms"][name], get_algorithm(name).params
    for given in ({}, promised):
        assert params.parse(given, name).model_dump(mode="json").items() >= promised.items()


def test_the_generator_and_the_bundled_configs_are_still_there():
    assert GeneratorOptions().model_dump(mode="json").items() >= SURFACE["generator"].items()
    assert set(SURFACE["configs"]) <= set(CliRunner().invoke(app, "configs").stdout.split())


def assert_holds_all_of(new, old):
    """Keys may have been added."""
    if isinstance(old, dict):
        for key in old.keys() - MEASURES_OF_WORK:
            assert_holds_all_of(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds_all_of(*pair)
    else:
        assert new == pytest.approx(old)


def content(path):
    def number(text):
        return float(text) if "." in text else text

    text = path.read_text(encoding="utf-8-sig")
    if path.suffix == ".json":
        return json.loads(text)
    return [{k: number(v) for k, v in row.items()} for row in csv.DictReader(text.splitlines())]


def test_the_same_commands_write_the_same_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(RELEASE / "network.json", tmp_path)
    for line in (RELEASE / "commands.txt").read_text().splitlines():
        assert CliRunner().invoke(app, line).exit_code == 0, line
    checked = CliRunner().invoke(app, "check network.json moves.csv --json")
    Path("check.json").write_text(checked.stdout)
    for old in RELEASE.iterdir():
        if old.name not in ("surface.json", "commands.txt"):
            assert_holds_all_of(content(tmp_path / old.name), content(old))


def test_its_files_open_whole(tmp_path):
    drawn, network = load(RELEASE / "drawn.json"), load(RELEASE / "network.json")
    save(drawn, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (RELEASE / "drawn.json").read_bytes()
    for instance, plan, stated in (
        (drawn, "colony.json", "colony.json"),
        (network, "moves.json", "moves.json"),
        (network, "moves.csv", "check.json"),
    ):
        score = evaluate(instance, load_assignment(RELEASE / plan, instance))
        assert score.feasible
        assert score.cost.total == pytest.approx(content(RELEASE / stated)["cost"]["total"])
