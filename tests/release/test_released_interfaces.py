"""The Python names, flags and parameters of each release.

A release's `surface.json` was written by inspecting that release.
"""

import inspect
import pkgutil
from importlib import import_module
from pathlib import Path

import pytest
import typer
from release.released_files import FIXTURES, content, run

from cellassign_cli import generate, load, savings
from cellassign_cli.commands.app import app
from cellassign_cli.experiments.reading.catalog import locate
from cellassign_cli.problem.generators import GeneratorOptions
from cellassign_cli.solvers.registry import get_algorithm

SURFACES = {
    name: content(FIXTURES / name / "surface.json") for name in ("v0.1", "a40d6dc", "996c027")
}
# These flags now default to None, so that a saved mapping can fill them in. A test shows that
# leaving each out still means what it did, and not this other value.
DEFAULT_APPLIED_LATER = {"--aggregate": "mean", "--missing-volume": "7"}
# An algorithm is given a `Network` and builds none. It still reads this field by its old name.
RENAMED_FIELDS = {"wholeness": "contiguity"}


def each_promise(section):
    """Run a test on each entry of this section, in every release that has it."""
    cases = [
        pytest.param(name, promised, id=f"{release} {name}")
        for release, surface in SURFACES.items()
        for name, promised in surface.get(section, {}).items()
    ]
    return pytest.mark.parametrize(("name", "promised"), cases)


def default_of(parameter):
    """As `surface.json` has it."""
    default = parameter.default
    return default.__name__ if inspect.isroutine(default) else repr(default)


@each_promise("exports")
def test_a_module_exports_the_same_names(name, promised):
    module = import_module(name)
    assert set(promised) <= set(module.__all__) & set(dir(module))


@each_promise("python")
def test_a_python_name_takes_the_same_calls(name, promised):
    thing = pkgutil.resolve_name(name)
    assert set(promised.get("members", ())) <= set(dir(thing))
    if "bases" in promised:
        assert set(promised["bases"]) <= {base.__name__ for base in thing.__mro__}
        return
    signature = inspect.signature(thing)
    named = [
        (RENAMED_FIELDS.get(key, key), kind, default)
        for key, kind, default in promised["parameters"]
        if kind != "VAR_KEYWORD"
    ]
    for place, (key, kind, default) in enumerate(named):
        parameter = signature.parameters[key]
        assert default in (None, default_of(parameter))
        if kind != "KEYWORD_ONLY":
            assert (list(signature.parameters)[place], parameter.kind.name) == (key, kind)
    signature.bind(**{key: None for key, _, default in named if default is None})


def test_what_was_passed_on_as_options_is_still_taken():
    """`generate` passed them to the generator, and `savings` to `solve`."""
    surface = SURFACES["a40d6dc"]
    of_solve = {key for key, _, _ in surface["python"]["cellassign_cli.solve"]["parameters"]}
    assert of_solve - {"max_moves", "move_cost"} <= set(inspect.signature(savings).parameters)
    assert set(surface["generator"]) <= set(inspect.signature(generate).parameters)


@each_promise("commands")
def test_a_command_takes_the_same_flags(name, promised):
    today = typer.main.get_command(app).commands[name].params
    options = {flag: option for option in today for flag in option.opts + option.secondary_opts}
    arguments = [argument for argument in today if argument.param_type_name == "argument"]
    required = []
    for entry in promised.values():
        for found in [options[flag] for flag in entry["spellings"]] or [arguments.pop(0)]:
            if entry["required"]:
                required.append(found)
            elif name != "import" or not DEFAULT_APPLIED_LATER.keys() & found.opts:
                assert found.default == entry["default"], found.name
    assert all(parameter in required for parameter in today if parameter.required)


@pytest.mark.parametrize("flag", DEFAULT_APPLIED_LATER)
def test_an_import_without_a_flag_uses_its_released_default(flag, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cells.csv").write_text("cell,switch\nA,s1\nB,s1\nC,s2\n")
    Path("handoffs.csv").write_text("source,target,count\nA,B,5\nB,C,4\nC,A,3\n")
    Path("volumes.csv").write_text("cell,hour,volume\nA,1,2\nA,2,6\nB,1,3\nB,2,5\n")
    command = "import --cells cells.csv --handoffs handoffs.csv --volumes volumes.csv --headroom 50"

    def volumes(options):
        run(f"{command} -o net.json {options}")
        return load("net.json").volume.tolist()

    released = SURFACES["v0.1"]["commands"]["import"][flag]["default"]
    assert volumes("") == volumes(f"{flag} {released}")
    assert volumes("") != volumes(f"{flag} {DEFAULT_APPLIED_LATER[flag]}")


@each_promise("algorithms")
def test_an_algorithm_takes_the_same_parameters_with_the_same_defaults(name, promised):
    params = get_algorithm(name).params
    for given in ({}, promised):
        assert params.parse(given, name).model_dump(mode="json").items() >= promised.items()


@pytest.mark.parametrize("surface", SURFACES.values(), ids=SURFACES)
def test_the_generator_and_the_bundled_configs_are_still_there(surface):
    assert GeneratorOptions().model_dump(mode="json").items() >= surface["generator"].items()
    assert all(locate(name).is_file() for name in surface["configs"])


def test_the_configs_of_the_first_release_are_still_listed():
    assert set(SURFACES["v0.1"]["configs"]) <= set(run("configs").split())
