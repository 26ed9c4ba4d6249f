"""The paper's readings, and the committed verdicts under them."""

import re
import shutil
import subprocess
from collections import Counter

import pandas as pd
import pytest

from cellassign_cli import InputError
from cellassign_cli.experiments import readings
from cellassign_cli.experiments.listing.experiment import load_experiment
from cellassign_cli.experiments.paper import READINGS, STUDIES, Reading
from cellassign_cli.experiments.running.execution import execute
from cellassign_cli.reporting.replication import scorecard
from cellassign_cli.solvers.aco.params import ColonyParams

from support import ROOT

RESULTS = ROOT / "results"


def shipped(study, **overrides):
    return load_experiment(ROOT / "configs" / f"{study}.yaml", overrides)


def reading_of(params):
    return Reading(*(params[name] for name in Reading._fields))


def claims():
    return pd.read_csv(RESULTS / "readings.csv", dtype={"source": str})


def test_the_default_reading_is_the_colonys_defaults():
    assert READINGS["default"] == reading_of(ColonyParams().model_dump())


def test_a_reading_changes_the_papers_colony_alone():
    plain = shipped("table1").variants
    changed = shipped("table1", reading="scaled-literal", colony="{engine: numpy}").variants
    [colony] = [new for old, new in zip(plain, changed, strict=True) if old.setup != new.setup]
    assert (colony.label, colony.setup.params["engine"]) == ("ACO", "numpy")
    assert reading_of(colony.setup.params) == ("cumulative", "improved", 5e-5)


def test_a_variants_own_parameter_overrides_the_reading():
    variants = shipped("heuristic", reading="cumulative").variants
    assert {variant.setup.params["heuristic"] for variant in variants} == {
        "incremental",
        "cumulative",
    }


def test_a_wrong_reading_is_refused_with_the_right_ones():
    with pytest.raises(InputError, match=r"--set reading.*did you mean 'closest'.*literal"):
        shipped("beta", reading="closet")
    with pytest.raises(InputError, match=r"--set colony.*engine"):
        shipped("beta", colony="{engine: fast}")


def test_readings_share_the_runs_that_they_do_not_change(tmp_path, monkeypatch):
    monkeypatch.setattr(readings, "STUDIES", ["local_search"])
    made = Counter()

    def executor(runs):
        for run in runs:
            made[run.variant] += 1
            yield run, execute(run)

    (tmp_path / "readings").mkdir()
    small = {"instances.sizes": "[[12, 3]]", "instances.count": "2"}
    for _ in range(2):  # the second finds all its runs in the journal
        table = readings.Judge(tmp_path, executor, small).readings()
    assert made == {"LS": 8 * 2, "NoLS": 4 * 2}
    assert table["reading"].value_counts().to_dict() == dict.fromkeys(READINGS, 3)


def test_every_claim_is_judged_under_every_reading():
    stated = [(s, f.claim) for s in STUDIES for f in shipped(s).findings if f.source]
    table = claims()
    assert ",".join(table) == "reading,study,claim,source,verdict,effect,low,high"
    judged = table[["reading", "study", "claim"]].itertuples(index=False, name=None)
    assert list(judged) == [(name, *claim) for name in READINGS for claim in stated]


def test_no_two_claims_are_one_comparison():
    comparisons = Counter()
    for study in STUDIES:
        experiment = shipped(study)
        setups = {variant.label: repr(variant.setup) for variant in experiment.variants}
        for finding in experiment.findings:
            sides = [frozenset(map(setups.get, side)) for side in (finding.of, finding.against)]
            sizes = (str(experiment.config.instances.sizes), finding.min_cells, finding.max_cells)
            comparisons[frozenset(sides), finding.measure, finding.expect == "similar", sizes] += 1
    assert set(comparisons.values()) == {1}


def test_the_summaries_follow_from_the_verdicts():
    verdicts = [list(own) for _, own in claims().groupby("claim")["verdict"]]
    every = sum(set(own) == {"supported"} for own in verdicts)
    none = sum("supported" not in own for own in verdicts)
    summary = (
        f"Of the paper's {len(verdicts)} claims, {every} hold under every reading, "
        f"{len(verdicts) - every - none} under some and {none} under none."
    )
    for page in ("results/README.md", "docs/replication.md"):
        assert summary in " ".join((ROOT / page).read_text(encoding="utf-8").split())


def test_the_readme_counts_what_replicates():
    table = claims()
    holds = table["verdict"] == "supported"
    everywhere = holds.groupby(table["claim"]).all()
    closest = table.query("reading == 'closest' and source.str.startswith('5.1')")["verdict"]
    counts = closest.value_counts()
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert f"{everywhere.sum()} of its {len(everywhere)} claims hold" in readme
    assert (
        f"{counts['supported']} of its {len(closest)} claims on parameters hold, "
        f"and {counts['contradicted']} are contradicted"
    ) in readme
    assert everywhere["ACO beats H-II"]
    assert not holds[table["claim"].str.fullmatch("ACO beats (SA|TS|MA)")].any()


def test_the_committed_scorecard_follows_from_the_committed_results():
    page = (RESULTS / "README.md").read_text(encoding="utf-8")
    assert scorecard.page(RESULTS) == page
    table = re.search(r"(?m)^\| Reading .*\n(?:\|.*\n)+", page)[0]
    assert table in (ROOT / "docs" / "replication.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("name", "folder"), [("default", "."), ("closest", "readings/closest")])
def test_the_verdicts_are_those_of_the_committed_studies(name, folder):
    table = claims().query("reading == @name").set_index("claim")[["verdict", "effect"]]
    found = pd.concat(pd.read_csv(RESULTS / folder / study / "findings.csv") for study in STUDIES)
    assert found.set_index("claim").loc[table.index, table.columns].equals(table)


def test_the_closest_reading_won_trials_on_other_instances():
    trials = pd.read_csv(RESULTS / "reading_trials.csv").to_dict("records")
    assert set(map(reading_of, trials)) == set(readings.CANDIDATES)
    best = max(trials, key=lambda trial: trial["supported"] - trial["contradicted"])
    assert reading_of(best) == READINGS["closest"]
    assert readings.TRIAL_SEED not in {shipped(study).config.seed for study in STUDIES}


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(
    ("variables", "ending"),
    [
        ([], "--out results/table1"),
        (["READING=literal"], "--set reading=literal --out results/readings/literal/table1"),
        (["ENGINE=numpy"], "--set colony.engine=numpy --out results/readings/default-numpy/table1"),
    ],
)
def test_make_gives_each_reading_and_engine_its_own_folder(variables, ending):
    command = ["make", "--dry-run", "table1", *variables]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert f"configs/table1.yaml {ending}" in " ".join(printed.split())
