"""Plans and best-known costs are read by the rules of `import`, and by its vocabulary."""

import gzip
import re
from dataclasses import replace

import pytest
import yaml

from cellassign_cli import InputError, load_assignment
from cellassign_cli.experiments.reading.best_known import read_best_known
from cellassign_cli.formats.tables.common import vocabulary
from cellassign_cli.formats.tables.common.ids import id_key
from importing.exports import book, zipped

from support import make_instance

PLAN = {"Вокзал-1": "BSC-01", "Вокзал-2": "BSC-01", "Total": "BSC-02"}
NETWORK = replace(
    make_instance([1] * 3, [3] * 2), cell_ids=tuple(PLAN), switch_ids=("BSC-01", "BSC-02")
)
TEXT = "cell,switch\n" + "".join(f"{cell},{switch}\n" for cell, switch in PLAN.items())

PLANS = {
    "koi8-r": TEXT.encode("koi8-r"),
    "gzip": gzip.compress(TEXT.encode()),
    "zip": zipped({"plan.csv": TEXT, "logo.png": b"\x89PNG\0\0"}),
    "spelling": TEXT.replace("BSC-01", "bsc 1").encode(),
    "totals": (TEXT + "BSC-01 Total,2\n,BSC-02 Total\nИтого,3\n").encode(),
    "units": TEXT.replace("switch\n", "switch\n,(id)\n").encode(),
    "header again": (TEXT + "cell,switch\n").encode(),
    "other headers": gzip.compress((TEXT.replace("cell,switch", "Сота,BSC") + "Sum,3").encode()),
}


@pytest.mark.parametrize("content", PLANS.values(), ids=PLANS)
def test_plans(content, tmp_path):
    (tmp_path / "plan").write_bytes(content)
    assert load_assignment(tmp_path / "plan", NETWORK) == PLAN


def test_a_network_code_is_no_switch_of_a_plan(tmp_path):
    (tmp_path / "plan").write_text("Cell,MNC\nc0,1\nc1,1\n")
    with pytest.raises(InputError, match="one its switches"):
        load_assignment(tmp_path / "plan", replace(make_instance([1, 1], [2]), switch_ids=("1",)))


COSTS = "instance,cost\nСеть,1234.5\nb,7\n"
COST_FILES = {
    "gzip": gzip.compress(COSTS.encode()),
    "cp1251": COSTS.encode("cp1251"),
    "workbook": book(Notes="From the paper", Costs=COSTS),
    "totals": (COSTS + "Total,1241.5\n2 instances").encode(),
    "european": "sep=;\nInstance;Cost (€)\nСеть;1.234,5\nb;7\nc;NIL\n".encode(),
}


@pytest.mark.parametrize("content", COST_FILES.values(), ids=COST_FILES)
def test_best_known_costs(content, tmp_path):
    (tmp_path / "known").write_bytes(content)
    assert read_best_known(tmp_path / "known") == {"Сеть": 1234.5, "b": 7}


def test_an_unclear_best_known_cost_is_not_guessed(tmp_path):
    (tmp_path / "known").write_text("instance;cost\na;1.234\nb;7\n")
    with pytest.raises(InputError, match=r"line 2: .*1\.234, can be read in two ways"):
        read_best_known(tmp_path / "known")


def test_spellings_agree_within_each_group_and_not_between():
    groups = [
        ["42", "0042", "42.0", "42,00", "+42", "0x2A", "4.2E+01", "４２"],
        ["4101", "4 101", "4,101"],
        ["BSC-01", "bsc 1", "BSC_1", "ВSС1"],
        ["500-2", "500_02", "500:2", "500/2"],
        ["7.1", "7,1"],
        ["7.10"],
        ["1-1"],
        ["11"],
        ["-11"],
        ["1E1"],
        ["10"],
    ]
    keys = [set(map(id_key, group)) for group in groups]
    assert [len(own) for own in keys] == [1] * len(groups)
    assert len(set.union(*keys)) == len(groups)


def test_every_entry_of_the_vocabulary_is_well_formed():
    sections = yaml.load(vocabulary.FILE.read_text(encoding="utf-8"), yaml.BaseLoader)
    for name in sections["words"]:
        assert not vocabulary.fits("qqqq", f"<{name}>"), name
    for name in sections["mentions"]:
        assert not vocabulary.mentions("qqqq", name), name
    for entry, fault in [("<cel> id", "no list 'cel'"), ("(cell id", "do not pair up")]:
        with pytest.raises(InputError, match=re.escape(fault)):
            vocabulary.fits("cell id", entry)
