"""Tables, figures, the page and the scorecard, made from a results folder alone."""

import io
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
from rich.console import Console

from cellassign_cli.experiments.analysis.published import published_values
from cellassign_cli.experiments.listing.experiment import load_experiment
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.experiments.storing.store import read_results, write_results
from cellassign_cli.reporting.replication.scorecard import page as scorecard
from cellassign_cli.reporting.study.conclusions import headline
from cellassign_cli.reporting.study.figures import all_figures
from cellassign_cli.reporting.study.grid import Grid, markdown, print_grid
from cellassign_cli.reporting.study.latex import latex
from cellassign_cli.reporting.study.race_figures import level_groups
from cellassign_cli.reporting.study.report import write_report
from cellassign_cli.reporting.study.tables import all_tables

from support import ROOT, cli

FIXTURE = Path(__file__).parent / "fixtures" / "results_v1"


def stored_with(tmp_path, text, outcome):
    """A results folder in which `outcome` gives the result of each run."""
    (tmp_path / "c.yaml").write_text(text, encoding="utf-8")
    experiment = load_experiment(tmp_path / "c.yaml")
    write_results(tmp_path, experiment, {run.key: outcome(run) for run in experiment.all_runs})
    return read_results(tmp_path)


def ok(cost, **more):
    return Result(status="ok", cost=cost, iterations=3, seconds=0.25, **more)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_fixture_goes_on_giving_figures_and_a_scorecard(tmp_path):
    stored = read_results(shutil.copytree(FIXTURE, tmp_path / "old"))
    figures = {name: figure for name, _, figure in all_figures(stored)}
    assert list(figures) == [
        *("cost", "deviation", "iterations", "seconds"),
        *("convergence", "pheromone"),
    ]
    assert all(a.get_xlabel() and a.get_ylabel() for f in figures.values() for a in f.axes)
    summary = pd.read_csv(FIXTURE / "summary.csv", keep_default_na=False)
    drawn = figures["cost"].axes[0].containers[0].lines[0].get_ydata()
    assert list(drawn) == summary[summary["variant"] == "None"]["cost"].tolist()
    page = scorecard(tmp_path)
    verdict = pd.read_csv(FIXTURE / "findings.csv")["verdict"][0]
    assert f"| Updates help (5.1.3) | {verdict} | cost of Both against None |" in page


def test_tables_stand_beside_the_published_values(tmp_path):
    text = (
        "instances: {sizes: [[25, 2], [30, 2]]}\nalgorithms: [h, aco, {name: opt}]\n"
        "reference: aco\npublished: table2"
    )
    costs = {"H": ok(110), "ACO": ok(100), "OPT": ok(80, lower_bound=80)}
    tables = all_tables(stored_with(tmp_path, text, lambda run: costs[run.variant]))
    assert tables["deviation"].title.startswith("Table 2.")
    assert tables["deviation_published"].rows == [
        ["(25, 2)", "10.00 (1.67)", "-20.00 (–)"],
        ["(30, 2)", "10.00 (–)", "-20.00 (–)"],
    ]
    assert tables["seconds_published"].rows[0][1:3] == ["0.2500 (<0.1)", "0.2500 (0.2)"]
    assert tables["gap"].rows[0] == ["(25, 2)", "37.50", "25.00", "0.00", "1/1"]


def test_only_the_papers_variant_of_an_algorithm_has_a_published_value(tmp_path):
    text = "instances: {sizes: [[25, 2]]}\nalgorithms: [{name: aco, label: B}, aco]"
    tables = all_tables(stored_with(tmp_path, text + "\npublished: table2", lambda run: ok(5)))
    assert tables["seconds_published"].rows == [["(25, 2)", "0.2500", "0.2500 (0.2)"]]


@pytest.mark.parametrize("name", ["table1", "table2"])
def test_a_shipped_table_has_the_sizes_of_the_paper(name):
    sizes = load_experiment(ROOT / "configs" / f"{name}.yaml").config.instances.sizes
    assert set(sizes) == {(n, m) for n, m, _ in published_values(name, "deviation")}


def test_labels_stay_text_everywhere(tmp_path):
    names = ["=1+1", "<script>x</script>", r"$\frac{$ & _a%", "NA", "007"]
    variants = "".join(f"\n  '{name}': {{ants: {i + 1}}}" for i, name in enumerate(names))
    text = f"instances: {{sizes: [[8, 2]], count: 2}}\nvariants:{variants}"
    stored = stored_with(tmp_path, text, lambda run: ok(run.setup.params["ants"]))
    assert stored.summary["variant"].tolist() == names
    assert ",'=1+1," in (tmp_path / "runs.csv").read_text()
    write_report(tmp_path, stored)
    page = Page(tmp_path / "report.html")
    assert "script" not in page.tags
    assert set(names) <= set(page.texts)
    assert {link[:5] for link in page.links if not link.startswith("#")} == {"data:"}
    assert r"\$\textbackslash{}frac\{\$ \& \_a\%" in (tmp_path / "tables.tex").read_text()
    assert r"\<script\>" in (tmp_path / "tables.md").read_text()


def test_a_report_of_nothing_but_failures_replaces_the_old_figures(tmp_path):
    (tmp_path / "cost.png").write_text("of an earlier config")
    text = "instances: {sizes: [[8, 2]]}\nvary: {beta: [1, 2]}\nfindings: [{claim: c, of: beta=1}]"
    stored = stored_with(tmp_path, text, lambda run: Result(status="no_plan"))
    assert write_report(tmp_path, stored)["cost"].rows == [["(8, 2)", "– [1]", "– [1]"]]
    assert not list(tmp_path.glob("*.png"))


def test_a_reference_without_a_plan_shows_in_the_comparison(tmp_path):
    def outcome(run):
        return Result(status="no_plan") if (run.variant, run.repeat) == ("H", 0) else ok(5)

    text = "instances: {sizes: [[8, 2]]}\nrepeats: 3\nalgorithms: [h, sa]"
    tables = all_tables(stored_with(tmp_path, text, outcome))
    assert tables["deviation"].rows == [["(8, 2)", "0.00 [1]"]]
    assert [(row[0], row[4], row[-1]) for row in tables["overall"].rows] == [
        ("H", "0/3/0", "1"),
        ("SA", "1/2/0", "0"),
    ]


def test_a_claim_of_our_own_that_cannot_be_tested(tmp_path):
    (tmp_path / "ours").mkdir()
    text = "instances: {sizes: [[8, 2]]}\nfindings: [{claim: '007', of: aco}]"
    stored_with(tmp_path / "ours", text, lambda run: ok(5))
    page = scorecard(tmp_path)
    assert "| 007 | not tested | – | – | – |" in page


def test_many_variants_go_down_the_page(tmp_path):
    text = f"instances: {{sizes: [[8, 2]]}}\nvary: {{ants: {list(range(1, 31))}}}"
    stored = stored_with(tmp_path, text, lambda run: ok(100 - run.setup.params["ants"]))
    assert all_tables(stored)["cost"].rows[-1] == ["ants=30", "70.000"]
    legend = next(all_figures(stored)).figure.legends[0]
    assert [label.get_text() for label in legend.texts] == [f"ants={u}" for u in range(21, 31)]


def test_a_wide_table_fits_80_columns_and_loses_no_digit():
    numbers = [f"{1234567 + i}.25" for i in range(20)]
    grid = Grid("Wide", ["(n, m)", *(f"variant {i}" for i in range(20))], [["(5, 2)", *numbers]])
    console = Console(file=io.StringIO(), width=80)
    print_grid(grid, console)
    text = console.file.getvalue()
    assert max(map(len, text.splitlines())) <= 80
    assert re.findall(r"\d+\.25", text) == numbers


def test_markdown_and_latex():
    grid = Grid("β", ["a", "b|c"], [["[x]", "<1"]])
    assert markdown(grid) == "## β\n\n| a | b\\|c |\n| :-- | --: |\n| \\[x\\] | \\<1 |\n"
    assert r"\caption{$\beta$.}" in latex(grid, "t")
    assert r"{[}x{]} & $<$1 \\" in latex(grid, "t")


def test_a_race_has_ranks_bold_values_and_figures_in_each_format(tmp_path):
    def outcome(run):
        if run.variant == "TS" and run.case.name == "9x2-1":
            return Result(status="no_plan")
        return ok({"H": 30, "SA": 20, "TS": 10}[run.variant])

    text = "name: a b\ninstances: {sizes: [[8, 2], [9, 2]], count: 4}\nalgorithms: [h, sa, ts]\n"
    stored = stored_with(tmp_path, text + "figures: [pdf, svg]", outcome)
    tables = write_report(tmp_path, stored)
    assert tables["ranks"].rows == [
        ["TS", "–", "0.00", "1.25"],
        ["SA", "–", "68.18", "1.88"],
        ["H", "–", "127.95", "2.88"],
    ]
    assert (tmp_path / "ranks.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in (tmp_path / "cost.svg").read_text(encoding="utf-8")
    assert not list(tmp_path.glob("*.png"))
    source = (tmp_path / "tables.tex").read_text(encoding="utf-8")
    assert r"(8, 2) & 30.000 & 20.000 & \textbf{10.000} \\" in source
    assert r"(9, 2) & 30.000 & \textbf{20.000} & 10.000 {[}1{]} \\" in source
    labels = re.findall(r"\\label\{(.*)\}", source)
    assert labels[0] == "tab:a-b-cost"
    assert len(set(labels)) == source.count(r"\toprule") == len(tables)

    stored_with(tmp_path, text, outcome)
    assert [path.parent.name for path in tmp_path.rglob("ranks.pdf")] == ["1"]  # set aside


def test_a_large_latex_table_is_cut_and_loses_no_cell():
    rows = [[f"{row}{column:07}" for column in range(9)] for row in range(100, 150)]
    source = latex(Grid("Large", [f"c{i}" for i in range(9)], rows), "t")
    assert re.findall(r"\\label\{(.*)\}", source) == ["tab:t", "tab:t-2", "tab:t-3", "tab:t-4"]
    assert set(re.findall(r"\d{10}", source)) == {cell for row in rows for cell in row}


def test_bars_join_exactly_the_variants_that_are_level():
    level = {"a": "bcd", "b": "ac", "c": "ab", "d": "a", "e": ""}
    assert level_groups(level) == [["a", "b", "c"], ["a", "d"]]


RACE = "instances: {sizes: [[8, 2]], count: 6}\nalgorithms: [h, sa, ts]\n"


@pytest.mark.parametrize(
    ("annealed", "sentence"),
    [
        (
            [11] * 6,
            "The winner on cost is TS: on average it beats every other variant. "
            "The nearest, SA, costs 10.00% more.",
        ),
        (
            [9, 12] * 3,
            "There is no single winner on cost: TS is not shown to be cheaper than SA. "
            "TS does beat H.",
        ),
    ],
)
def test_each_report_opens_with_the_winner(tmp_path, annealed, sentence):
    def outcome(run):
        return ok({"H": 30, "SA": annealed[int(run.case.name[-1]) - 1], "TS": 10}[run.variant])

    write_report(tmp_path, stored_with(tmp_path, RACE + "figures: []", outcome))
    assert (tmp_path / "tables.md").read_text(encoding="utf-8").split("\n")[2] == f"**{sentence}**"
    assert (tmp_path / "tables.tex").read_text(encoding="utf-8").startswith(f"% {sentence}\n")
    assert sentence in Page(tmp_path / "report.html").texts
    assert not list(tmp_path.glob("*.png"))


def test_a_variant_that_often_fails_does_not_win_by_its_cheap_plans(tmp_path):
    def outcome(run):
        if run.variant == "TS":
            return ok(9) if run.case.name[-1] in "12" else Result(status="no_plan")
        return ok({"H": 30, "SA": 10}[run.variant])

    assert "SA is not shown to be cheaper than TS" in headline(stored_with(tmp_path, RACE, outcome))


def test_the_budget_and_the_warnings_reach_every_table(tmp_path):
    def outcome(run):
        return Result(status="ok", cost=5, seconds=0.01 if run.variant == "H" else 2)

    text = RACE + "figures: []\nbudget: {seconds: 2, per_cell: 0.01}"
    write_report(tmp_path, stored_with(tmp_path, text, outcome))
    source = (tmp_path / "tables.tex").read_text(encoding="utf-8")
    for text in ("a budget of 2 s plus 0.01 s per cell", "Warning: the times used differ widely"):
        assert source.count(text) == source.count(r"\toprule")
        assert text in (tmp_path / "tables.md").read_text(encoding="utf-8")


def test_a_wide_axis_of_cost_has_ticks_between_the_powers_of_ten(tmp_path):
    stored = stored_with(tmp_path, RACE, lambda run: ok(140 if run.variant == "H" else 100))
    figures = {name: figure for name, _, figure in all_figures(stored)}
    for axis in (figures["profile"].axes[0].xaxis, figures["cost_time"].axes[0].yaxis):
        assert list(axis.get_ticklocs()) == [0, 1, 2, 5, 10, 20, 50]


def test_a_sweep_plots_cost_against_each_setting(tmp_path):
    text = "instances: {sizes: [[8, 2]], count: 2}\nvary: {ants: [4, 1], update: [both, none]}"

    def outcome(run):
        return ok(100 / run.setup.params["ants"] + int(run.case.name[-1]))

    figures = {
        name: figure for name, _, figure in all_figures(stored_with(tmp_path, text, outcome))
    }
    axes = figures["sweep_ants"].axes[0]
    line, _, [bars] = axes.containers[0]
    assert axes.get_xlabel() == "ants"
    assert line.get_xydata().tolist() == [[1, 101.5], [4, 26.5]]
    assert bars.get_segments()[0][:, 1] == pytest.approx([101.5 - 6.353, 101.5 + 6.353], abs=1e-3)
    ticks = figures["sweep_update"].axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["both", "none"]


def test_configs_lists_and_prints(tmp_path):
    listed = cli("configs", cwd=tmp_path).stdout
    assert re.search(r"^table1[ |]+compare ", listed, re.MULTILINE)  # a code page gets bars
    printed = cli("configs", "beta", cwd=tmp_path, encoding="utf-8").stdout
    assert printed == (ROOT / "configs" / "beta.yaml").read_text(encoding="utf-8")
    assert "did you mean 'beta'" in cli("configs", "betta", cwd=tmp_path).stderr
