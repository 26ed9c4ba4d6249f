"""The names that the package exports, as Python, an editor and a reader see them."""

import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import cellassign_cli
from cellassign_cli import generate, savings, solve, toolkit
from cellassign_cli.problem.generators import GeneratorOptions

PACKAGE = Path(cellassign_cli.__file__).parent
FUNCTIONS = [name for name in cellassign_cli.__all__ if name.islower() and name != "__version__"]


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not each.empty}


def test_the_stub_names_the_very_objects_that_are_loaded_lazily():
    stub = ast.parse((PACKAGE / "__init__.pyi").read_text(encoding="utf-8"))
    imported = {
        alias.name: getattr(import_module(statement.module), alias.name)
        for statement in stub.body
        if isinstance(statement, ast.ImportFrom)
        for alias in statement.names
    }
    [listed] = [statement.value for statement in stub.body if isinstance(statement, ast.Assign)]
    assert imported == {name: getattr(cellassign_cli, name) for name in cellassign_cli.__all__}
    assert sorted(ast.literal_eval(listed)) == sorted(cellassign_cli.__all__)


@pytest.mark.parametrize(
    "arguments", [["-c", "import cellassign_cli"], ["-m", "cellassign_cli", "--help"]], ids=str
)
def test_no_numerical_library_is_imported_before_it_is_needed(arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    log = subprocess.run(command, capture_output=True, check=True).stderr.decode()
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "cellassign_cli.version" in imported
    assert not imported & {"numpy", "numba", "pandas", "matplotlib"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_its_arguments(name):
    function = getattr(cellassign_cli, name)
    explained = set(re.findall(r"(?m)^    \**([a-z_]+): ", inspect.getdoc(function)))
    if function is savings:  # which refers to `solve` for the keywords that they share
        explained |= defaults(solve).keys() & defaults(savings).keys()
    assert explained == set(inspect.signature(function).parameters)


def test_the_toolkit_lists_every_function_that_it_defines():
    functions = inspect.getmembers(toolkit, inspect.isfunction)
    own = {name for name, function in functions if function.__module__ == toolkit.__name__}
    assert {name for name in own if not name.startswith("_")} <= set(toolkit.__all__)


def test_generate_has_a_keyword_for_each_option_of_the_generator():
    assert defaults(generate) == {"seed": 0, **GeneratorOptions().model_dump()}


def test_savings_has_the_keywords_of_solve_but_for_those_that_limit_moves():
    expected = defaults(solve) | {"moves": None, "algorithm": "hybrid"}
    for name in ("max_moves", "move_cost", "fewest_moves"):
        del expected[name]
    assert defaults(savings) == expected
