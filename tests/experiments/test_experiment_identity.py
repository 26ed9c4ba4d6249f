"""When a saved run is reused, and when two files are one instance."""

import importlib
import shutil
from dataclasses import replace

import numpy as np
import pytest

from cellassign_cli import InputError, generate, save
from cellassign_cli.experiments.listing import identity
from cellassign_cli.experiments.running.execution import execute
from cellassign_cli.paths import user_path
from cellassign_cli.solvers.registry import ALGORITHMS

from support import HOME_VARIABLE, ROOT, tiny

ONE = "instances: {sizes: [[8, 2]]}\n"


@pytest.fixture
def changed_by(load, here, monkeypatch):
    """Append to a file in a copy of the package, and give the variants whose keys change."""
    package = here / "copy" / "cellassign_cli"
    shutil.copytree(ROOT / "cellassign_cli", package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(identity, "_BASE", package.parent)

    def forget():
        for cached in (identity._reading, identity.solver_version, identity.generator_version):
            cached.cache_clear()

    def changed_by(config, file, text="\nEDITED = 1\n"):
        keys = []
        for addition in ("", text):
            with (package / file).open("a", encoding="utf-8") as source:
                source.write(addition)
            forget()
            keys.append({run.variant: run.key for run in load(config).runs})
        return {label for label in keys[0] if keys[0][label] != keys[1][label]}

    yield changed_by
    forget()


def test_an_edit_to_our_code_repeats_only_the_algorithms_that_import_it(changed_by, own):
    own("plain.py")
    own("on_ts.py", "get_algorithm('ts')")
    own("on_any.py", "get_algorithm(params.inner)")
    names = [*ALGORITHMS, "plain.py", "on_ts.py", "on_any.py", "{name: h2, bound: yes, label: b}"]
    config = f"{ONE}algorithms: [{', '.join(names)}]"
    assert changed_by(config, "solvers/baselines/annealing.py") == {"SA", "on_any"}
    assert changed_by(config, "solvers/baselines/tabu.py") - {"MA"} == {"TS", "on_ts", "on_any"}
    assert changed_by(config, "solvers/hybrid/search.py") == {"Hybrid", "OPT", "b", "on_any"}
    assert {"H", "ACO"} <= changed_by(config, "solvers/baselines/beam.py")  # h gives ACO its Q0
    for shared in ("problem/scoring.py", "problem/generators.py", "solvers/forms/reduction.py"):
        assert len(changed_by(config, shared)) == len(names)
    assert not changed_by(config, "problem/scoring.py", '\n# a comment\n"""And a string."""\n')
    for idle in ("solvers/registry.py", "version.py", "reporting/console.py"):
        assert not changed_by(config, idle)


def test_an_own_algorithm_is_keyed_on_what_it_does(own, write, load, here, monkeypatch):
    def key(name="mine.py"):
        return load(f"{ONE}algorithm: {name}").runs[0].key

    source = own(body="from helpers import a").read_text()
    write("helpers.py", "from parts.inner import a")
    write("parts/inner.py", "from . import more\nimport far\na = 1")
    write("parts/more.py", "")
    write("lib/far.py", "")
    monkeypatch.syspath_prepend(here / "lib")
    first = key()
    chatty = source.replace("rng):\n", 'rng):  # why\n\n    """What."""\n').replace(
        '"a test"', "'a test'"
    )
    write("renamed.py", f'"""Mine."""\n{chatty}\nif __name__ == "__main__":\n    print(1)\n')
    write("unused.py", "b = 1")
    assert key("renamed.py") == first
    keys = {first}
    for file in ("mine.py", "helpers.py", "parts/inner.py", "parts/more.py", "lib/far.py"):
        write(file, (here / file).read_text() + "\nb = 2\n")
        keys.add(key())
    assert len(keys) == 6


def test_the_version_of_a_users_library_counts(own, write, load, here, monkeypatch):
    from cellassign_cli.experiments.listing import own_code

    own(body="import some_library")
    write("site/some_library.py", "")
    write("site/some-1.dist-info/top_level.txt", "some_library")
    monkeypatch.syspath_prepend(here / "site")
    monkeypatch.setattr(own_code, "_distributions", lambda: {"some_library": ["some"]})
    runs = []
    for version in (1, 2):
        write("site/some-1.dist-info/METADATA", f"Name: some\nVersion: {version}\n")
        runs += load(f"{ONE}algorithm: mine.py").runs
    assert runs[0].key != runs[1].key
    assert [name for name, _ in runs[0].setup.own.files] == ["mine.py"]


def test_an_edit_during_an_experiment_reaches_no_run(own, write, load):
    from cellassign_cli.experiments.listing.own_code import algorithm_in

    own(body="import helpers")
    write("helpers.py", "")
    [run] = load(f"{ONE}algorithm: mine.py").runs
    write("helpers.py", "1 / 0")
    algorithm_in.cache_clear()  # as in a worker that starts now
    assert execute(run).status == "ok"


def test_traces_and_plans_repeat_only_what_they_must(study):
    config = f"{ONE}algorithms: [h, ts]\n"
    assert study(config)[1] == ["H", "TS"]
    assert study(config, plans="all")[1] == []
    assert study(config, traces="true")[1] == ["H", "TS"]
    stored, ran, _ = study(config)
    assert (ran, stored.traces.empty) == ([], True)


def test_limits_are_content_and_their_names_are_not():
    def with_load(name, use, **limits):
        return replace(tiny(), loads={name: np.array(use, dtype=float)}).with_limits(limits)

    instances = [
        *(tiny(), tiny().with_limits({"cells": 2}), tiny().with_limits({"cells": 3})),
        *(with_load("a", [1, 2, 3, 4], a=7), with_load("a", [1, 2, 3, 5], a=7)),
    ]
    digests = [identity.content_digest(instance) for instance in instances]
    assert len(set(digests)) == len(instances)
    assert identity.content_digest(with_load("b", [1, 2, 3, 4], b=7)) == digests[3]
    assert identity.content_digest(with_load("unlimited", [1, 2, 3, 4])) == digests[0]


def test_floors_and_unmeasured_cells_are_content():
    paging = replace(tiny(), loads={"paging": np.arange(4.0)})
    instances = [
        tiny(),
        tiny().with_floors({"volume": 1}),
        tiny().with_floors({"cells": 1}),
        paging.with_floors({"paging": 1}),
        replace(tiny(), measured=[True, True, True, False]),
        replace(tiny(), measured=[False, True, True, True]),
    ]
    assert len({identity.content_digest(instance) for instance in instances}) == len(instances)
    assert identity.content_digest(tiny()) == "38daadce1199ef19ac800e77"  # seeds derive from it


def test_instances_with_several_limits_run(study, own, write, here):
    source = own(body="if model.loads.size: plan = [0, 1, 1, 1]\n    else: plan = [0, 0, 1, 1]")
    write("mine.py", source.read_text().replace("run)", "run, limits_loads=True)"))
    save(tiny(), here / "free.json")
    save(replace(tiny(), capacity=[9, 9]).with_limits({"cells": [1, 3]}), here / "limited.json")
    runs = study("instances: {files: '*.json'}\nalgorithms: [mine.py, h]\nplans: best")[0].runs
    assert runs["status"].tolist() == ["ok", "ok", "ok", "failed"]
    assert runs["cost"].tolist()[:3] == [3, 3, 4]  # c0 alone on s0: cabling 2, handoffs 2
    assert "cannot keep to the limits" in runs["error"][3]


def test_copies_of_a_file_count_once(load, here):
    (here / "nets" / "backup").mkdir(parents=True)
    for seed, name in enumerate("ab"):
        save(generate(8, 2, seed=seed), here / "nets" / f"{name}.json")
    alone = load("instances: {files: 'nets/**/*.json'}")
    save(replace(generate(8, 2, seed=0), name="renamed"), here / "nets" / "backup" / "0.json")
    both = load("instances: {files: 'nets/**/*.json'}")
    assert [(r.case.name, r.key) for r in both.runs] == [(r.case.name, r.key) for r in alone.runs]
    assert both.warnings == [
        "'a.json', 'backup/0.json' have the same content, and count as one instance"
    ]


@pytest.mark.parametrize(
    "pattern",
    ["nets [v2]/*.json", "nets [v2]", "nets [v2]/[ab].json", "* [v2]/*.json", "~/nets [v2]/?.json"],
)
def test_brackets_in_a_folders_name(pattern, load, here, monkeypatch):
    monkeypatch.setenv(HOME_VARIABLE, str(here))
    (here / "nets [v2]").mkdir()
    save(tiny(), here / "nets [v2]" / "a.json")
    assert [run.case.name for run in load(f"instances: {{files: '{pattern}'}}").runs] == ["a.json"]
    with pytest.raises(InputError, match=r"nets \[v2\] has nothing like '\*\.jsn'"):
        load("instances: {files: 'nets [v2]/*.jsn'}")


def test_a_wide_pattern_passes_over_the_results(study, here):
    save(tiny(), here / "net.json")
    config = "instances: {files: '**/*.json'}\nalgorithm: h\nplans: all"
    assert [study(config)[1] for _ in range(2)] == [["H"], []]


def test_a_graph_takes_its_switches_from_the_config(load, write):
    write("square.graph", "4 4\n2 4\n1 3\n2 4\n1 3\n")
    [run] = load("instances: {files: square.graph, switches: 2, slack: 0}\nalgorithm: opt").runs
    assert execute(run).cost == 2
    with pytest.raises(InputError, match=r"instances\.switches"):
        load("instances: {files: square.graph}")


def test_a_path_is_resolved_once(here, monkeypatch):
    monkeypatch.setenv(HOME_VARIABLE, str(here / "home"))
    expected = {"~/a": here / "home/a", "./~/a": here / "~/a", "~$b.xlsx": here / "~$b.xlsx"}
    for given, path in expected.items():
        assert user_path(given) == user_path(user_path(given))
        assert user_path(given).absolute() == path


@pytest.mark.parametrize(
    ("module", "name"),
    [("store", "read_results"), ("runs", "Run"), ("processes", "available_cores")],
)
def test_released_module_names_still_import(module, name):
    old = importlib.import_module(f"cellassign_cli.experiments.{module}")
    assert hasattr(old, name)
    assert old is importlib.import_module(old.__name__)
