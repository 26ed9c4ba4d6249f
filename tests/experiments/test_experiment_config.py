"""From YAML to runs: what a config means, and how a wrong one is refused."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.listing.experiment import load_experiment
from cellassign_cli.experiments.reading.catalog import locate, shipped
from cellassign_cli.formats.instance_file import save
from cellassign_cli.problem.generators import generate

FIXTURE = Path(__file__).parent / "fixtures" / "config_v1.yaml"
HEAD = "name: t\ninstances: {sizes: [[8, 2]]}\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **overrides):
        path = tmp_path / "c.yaml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_experiment(path, overrides)

    return read


def labels(experiment):
    return [variant.label for variant in experiment.variants]


def keys(experiment):
    return [run.key for run in experiment.all_runs]


def test_the_fixture_goes_on_loading():
    experiment = load_experiment(FIXTURE)
    assert (len(experiment.runs), len(experiment.showcase)) == (2 * 3 * 2 * 8, 8)
    assert labels(experiment)[0] == "Small, None, rho=5e-2"
    assert experiment.reference == "ACO, Both, rho=5e-2"
    first = experiment.variants[0].setup
    assert (first.params["ants"], first.params["update"], first.time_limit) == (2, "none", 60)
    assert first.generator["cabling_scale"] == 2
    assert experiment.showcase[0].setup.params["max_iterations"] == 5


def test_yaml_traps(read):
    experiment = read(
        "name: no\nseed: 010\ninstances: {sizes: [[8, 2]]}\n"
        "params: {rho: 5e-2, update: none, evaporation: no, max_idle: null, max_iterations: 010}\n"
        "variants: {None: {}, off: {phi: 1e-3}, 007: {phi: .5}}\n"
    )
    params = experiment.variants[1].setup.params
    assert (experiment.config.name, experiment.config.seed) == ("no", 10)
    assert labels(experiment) == ["None", "off", "007"]
    names = ("rho", "phi", "update", "evaporation", "max_idle", "max_iterations")
    assert [params[name] for name in names] == [0.05, 0.001, "none", False, None, 10]


def test_no_break_spaces_are_spaces(read):
    assert read(HEAD + "params:\n\xa0\xa0beta:\xa03").variants[0].setup.params["beta"] == 3


def test_anchors_and_merges(read):
    experiment = read(HEAD + "variants:\n  a: &a {beta: 3, q0: 0}\n  b: {beta: 4, <<: *a}\n")
    assert [(v.setup.params["beta"], v.setup.params["q0"]) for v in experiment.variants] == [
        (3, 0),
        (4, 0),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_other_encodings_read_the_same(read, encoding, newline):
    text = FIXTURE.read_text(encoding="utf-8").replace("\n", newline)
    assert read(text.encode(encoding)).config == load_experiment(FIXTURE).config


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("params:\n  beta: 1\n  beta: 2", "line 5: params.beta: repeats the key of line 4"),
        ("varry: {beta: [1]}", "line 3: varry: unknown key (did you mean 'vary'?)"),
        ("params:\n  betta: 1", "line 4: params.betta: aco has no parameter 'betta' (did you"),
        ("vary:\n  q0:\n    - 0.5\n    - 7", "line 6: vary.q0[1]: aco: q0 should be less"),
        ("vary: {beta: []}", "line 3: vary.beta: should not be empty"),
        ("vary: {beta: [1, 1]}", "vary.beta[1]: gives the variant 'beta=1' a second time"),
        ("vary: {time_limit: [1, -1]}", "line 3: vary.time_limit[1]: "),
        ("vary: {cabling_scale: [.nan]}", "line 3: vary.cabling_scale[0]: the generator"),
        ("params: {beta: [1, 2]}", "line 3: params.beta: should be a single value"),
        ("algorithms:\n  - h\n  - tss", "line 5: algorithms[1]: unknown algorithm 'tss'"),
        ("algorithms: [h]\nalgorithm: h", "line 4: algorithm: give either"),
        ("algorithms: [h, sa]\nreference: aco", "line 4: reference: 'aco' does not name one"),
        ("findings:\n  - {claim: c, of: beta=9}", "line 4: findings[0].of: 'beta=9' does not"),
        ("findings:\n  - {of: aco}", "line 4: findings[0].claim: is missing"),
        ("seed: true", "line 3: seed: should be a valid integer, not 'true'"),
        ("repeats: 9999999999", "line 3: repeats: instances × variants × repeats is above"),
        ("params:\n\tbeta: 1", "line 4: not valid YAML: found a tab"),
        ("seed: [1\nrepeats: 2", "line 4: not valid YAML"),
        ("---\nseed: 1", "line 3: not valid YAML"),
        ("seed: !!python/object/apply:os.getpid []", "line 3: seed: the tag"),
        ("params: &p {beta: *p}", "line 3: params: is nested deeper"),
        ("seed: " + "[" * 600, "is nested deeper"),
    ],
    ids=lambda text: text[:30],
)
def test_an_error_names_the_key_and_line(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(HEAD + text)


@pytest.mark.parametrize(
    ("instances", "message"),
    [
        ("{sizes: [8, 2]}", "instances.sizes[0]: should be a pair"),
        ("{sizes: [[2, 8]]}", "instances.sizes[0]: cannot generate 2 cells"),
        ("{sizes: [[1000000000, 2]]}", "above the limit"),
        ("{sizes: [[8, 2], [8, 2]]}", "instances.sizes[1]: repeats the size"),
        ("{sizes: [[8, 2]], count: 0}", "instances.count: should be greater"),
        ("{sizes: [[8, 2]], sheme: gamma}", "did you mean 'scheme'"),
        ("{count: 2}", "instances: needs sizes"),
        ("{files: [nothing*.json]}", "instances.files[0]: no file matches"),
        ("{files: [a.json], count: 2}", "instances.count: is for generated"),
    ],
)
def test_wrong_instances(read, instances, message):
    with pytest.raises(InputError, match=f"line 1: .*{re.escape(message)}"):
        read(f"instances: {instances}")


def test_a_name_cannot_lead_out_of_the_results_folder(read):
    with pytest.raises(InputError, match="name: should be fit to name a folder"):
        read(HEAD, name="../elsewhere")


def test_expansion_is_bounded(read):
    bomb = "a0: &a0 [x]\n" + "".join(
        f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(12)
    )
    with pytest.raises(InputError, match="once aliases are expanded"):
        read(bomb)
    grid = ", ".join(f"{key}: {list(range(100))}" for key in ("beta", "beta_prime", "ants", "tau0"))
    with pytest.raises(InputError, match="vary: makes more variants than the limit"):
        read(HEAD + f"vary: {{{grid}}}")


def test_grid_and_one_at_a_time(read):
    text = HEAD + "vary: {beta: [1, 2], q0: [0.1, 0.5]}\n"
    grid, single = read(text), read(text, mode="one_at_a_time")
    assert labels(grid) == ["beta=1, q0=0.1", "beta=1, q0=0.5", "beta=2, q0=0.1", "beta=2, q0=0.5"]
    assert labels(single) == ["beta=1", "beta=2", "q0=0.1", "q0=0.5"]
    assert (grid.reference, single.reference) == ("beta=2, q0=0.1", "beta=2")
    assert keys(single) == [keys(grid)[i] for i in (0, 2, 2, 3)]


def test_entries_in_each_spelling(read):
    experiment = read(
        HEAD + "time_limit: 5\nalgorithms:\n  - H-II\n  - aco: {ants: 2}\n"
        "  - {name: aco, params: {ants: 3}}\n"
        "  - {algorithm: h, label: Beam, time_limit: none, bound: yes}\n"
    )
    assert labels(experiment) == ["H-II", "ACO ants=2", "ACO ants=3", "Beam"]
    budgets = [(v.setup.time_limit, v.setup.bound) for v in experiment.variants]
    assert budgets == [(5, False), (5, False), (5, False), (None, True)]


def test_overrides(read):
    changes = {"instances.count": "2", "instances.sizes.0": "[9, 3]", "vary.rho": "[1e-2, 0.5]"}
    experiment = read(HEAD, **changes)
    assert [(run.case.n, run.setup.params["rho"]) for run in experiment.runs] == [
        (9, 0.01),
        (9, 0.5),
    ] * 2
    with pytest.raises(InputError, match=r"--set params\.rho: params\.rho: aco: rho should"):
        read(HEAD + "params: {rho: 0.1}", **{"params.rho": "2"})
    with pytest.raises(InputError, match=r"--set name\.x"):
        read(HEAD, **{"name.x": "1"})


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("params: {max_idle: none}", "line 3: params.max_idle"),
        ("vary: {max_idle: [5, none]}", "line 3: vary.max_idle[1]"),
    ],
)
def test_a_variant_needs_a_stop_rule(read, text, place):
    with pytest.raises(InputError, match=f"{re.escape(place)}: aco would never stop"):
        read(HEAD + text)
    assert read(HEAD + text, time_limit="1").runs
    assert read(HEAD + text, **{"params.max_iterations": "9"}).runs


@pytest.mark.parametrize(
    ("text", "key", "value", "winner"),
    [
        ("vary: {rho: [0.1, 0.2]}", "params.rho", "0.5", "vary.rho"),
        ("vary: {rho: [0.1, 0.2]}", "params", "{rho: 0.5, beta: 1}", "vary.rho"),
        ("variants: {a: {scheme: gamma}}", "instances.scheme", "uniform", "variants.a.scheme"),
        ("algorithms: [{name: h, time_limit: 1}]", "time_limit", "5", "algorithms[0].time_limit"),
        ("vary: {rho: [0.1], q0: [0]}\nmode: one_at_a_time", "params.rho", "0.5", None),
        ("vary: {rho: [0.1]}\nparams: {rho: 0.5}", "seed", "1", None),
    ],
)
def test_an_override_without_effect_gets_a_warning(read, text, key, value, winner):
    warnings = read(HEAD + text, **{key: value}).warnings
    assert [f"as {winner} does" in warning for warning in warnings] == ([True] if winner else [])


def test_own_algorithms_are_labelled_and_found_by_their_files(own, load):
    for name in ("v1/mine.py", "v2/mine.py", "other.py", "ts.py"):
        own(name)
    text = "algorithms: [v1/mine.py, v2/mine.py, ./other.py, ts.py, ts]\nreference: other.py"
    experiment = load(HEAD + text)
    assert labels(experiment) == ["v1/mine.py", "v2/mine.py", "other", "ts.py", "TS"]
    assert experiment.reference == "other"


def test_an_override_may_remove_what_findings_name():
    experiment = load_experiment(locate("table2"), {"algorithms": "[h, aco]"})
    assert [finding.of for finding in experiment.findings[:2]] == [["ACO"], []]


def test_seeds_follow_identity_and_pair_the_variants(read):
    text = "instances: {sizes: %s, count: %d}\nrepeats: 2\nvary: {beta: %s}\nseed: %d"
    few = read(text % ([[9, 3]], 1, [3], 0))
    many = read(text % ([[8, 2], [9, 3]], 3, [1, 3], 0))
    assert set(keys(few)) < set(keys(many))
    assert len({(run.case.name, run.repeat, run.seed) for run in many.runs}) == 12
    assert len({run.seed for run in many.runs}) == 12
    assert read(text % ([[9, 3]], 1, [3], 1)).runs[0].case.seed != few.runs[0].case.seed


def test_files_are_keyed_on_content(read, tmp_path):
    (tmp_path / "nets").mkdir()
    text = "instances: {files: ['nets/*.json']}"
    for seed, name in enumerate("ab"):
        save(generate(8, 2, seed=seed), tmp_path / "nets" / f"{name}.json")
    before = keys(read(text))
    (tmp_path / "nets" / "a.json").rename(tmp_path / "nets" / "0042.json")
    save(generate(8, 2, seed=1, handoff_scale=2), tmp_path / "nets" / "b.json")
    after = read(text)
    assert [run.case.name for run in after.runs] == ["0042.json", "b.json"]
    assert [old == new for old, new in zip(before, keys(after), strict=True)] == [True, False]


@pytest.mark.parametrize("name", sorted(set(shipped()) - {"handover"}))
def test_shipped_configs_load_by_name(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    experiment = load_experiment(locate(name))
    assert experiment.config.name == name
    assert experiment.findings or experiment.config.tune
    assert all(finding.of and finding.against for finding in experiment.findings)


@pytest.mark.parametrize("name", ["table1_blind", "table2_instances", "table2_methods"])
def test_an_archived_config_is_unlisted_and_still_loads_by_name(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert name not in shipped()
    for spelling in (name, f"{name}.yaml", f"configs/{name}.yaml"):
        assert load_experiment(locate(spelling)).config.name == name


JUNK = ["", "~", "[]", "{}", "[[]]", "-1", "1e999", ".nan", "true", "*a", "&a x", "!!set {}", "{"]
JUNK += ["{a: {b: c}}", "[a, {b: []}]", '"\\ud800"', '"\\UFFFFFFFF"', '"\\0"', "9" * 5000, "<<"]
TOKENS = re.split(r"(\{[^{}]*\}|\[[^][]*\]|[\w.=-]+)", FIXTURE.read_text(encoding="utf-8"))


@settings(max_examples=250)
@given(
    st.dictionaries(
        st.integers(0, len(TOKENS) - 1),
        st.sampled_from(JUNK) | st.sampled_from(TOKENS) | st.text(max_size=3),
        min_size=1,
        max_size=2,
    )
)
def test_a_mutated_config_loads_or_is_refused_cleanly(tmp_path, changes):
    path = tmp_path / "mutated.yaml"
    path.write_bytes("".join(changes.get(i, old) for i, old in enumerate(TOKENS)).encode())
    try:
        assert all(keys(load_experiment(path)))
    except InputError as error:
        assert str(path) in str(error)
