"""No committed report gives two answers to one question."""

import pytest

from cellassign_cli.experiments.storing.store import read_results
from cellassign_cli.reporting.study.conclusions import headline
from cellassign_cli.reporting.study.grid import markdown_text

from support import ROOT

RESULTS = ROOT / "results"
FOLDERS = sorted(
    path.parent.relative_to(RESULTS).as_posix()
    for path in RESULTS.rglob("manifest.json")
    if "earlier" not in path.parts
)


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_opening_the_tables_and_the_findings_agree_with_the_pairs(folder):
    stored = read_results(RESULTS / folder)
    decided = stored.pairs[stored.pairs["p_holm"] < 0.05]
    beats = set(zip(decided["variant"], decided["against"], strict=True))
    assert (decided["high"] < 0).all()
    assert len(decided) == (stored.pairs["verdict"] != "inconclusive").sum()

    def verdict(a, b):
        return "lower" if (a, b) in beats else "higher" if (b, a) in beats else "inconclusive"

    labels = list(stored.overall["variant"])
    reference = stored.manifest["reference"]
    assert list(stored.overall["verdict"]) == [verdict(label, reference) for label in labels]

    wins = decided["variant"].value_counts()
    sentence = headline(stored)
    assert sentence.startswith("The winner") == (wins.max() == len(labels) - 1)
    opening = (RESULTS / folder / "tables.md").read_text(encoding="utf-8").split("\n")[2]
    assert opening == f"**{markdown_text(sentence)}**"

    claims = stored.config.get("findings", [])
    for claim, row in zip(claims, stored.findings.to_dict("records"), strict=True):
        is_on_all_sizes = not {"min_cells", "max_cells"} & set(claim)
        if is_on_all_sizes and row["measure"] == "cost" and row["expect"] != "similar":
            found = verdict(row["variant"], row["against"])
            expected = {row["expect"]: "supported", "inconclusive": "inconclusive"}
            assert row["verdict"] == expected.get(found, "contradicted")
