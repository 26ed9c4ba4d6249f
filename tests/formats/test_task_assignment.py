"""Elloumi's task-assignment files."""

import pytest

from cellassign_cli import InputError, evaluate, load

# Four tasks on two processors: sizes, cabling by processor, pairs, volumes, capacities.
TEXT = "4\n\n2\n\n1 2 3 4 \n50 60 70 80 \n\n100 200 300 \n400 500 \n600 \n\n1 2 3 4 \n\n4 7 \n"


@pytest.mark.parametrize("name", ["four.dat", "four.DAT", "four"])
def test_a_file_worked_by_hand(name, tmp_path):
    (tmp_path / name).write_text(TEXT)
    instance = load(tmp_path / name)
    assert (instance.name, instance.capacity.tolist()) == ("four", [4, 7])
    score = evaluate(instance, [0, 1, 0, 1])
    assert (score.cost.cabling, score.cost.handoff) == (1 + 60 + 3 + 80, 100 + 300 + 400 + 600)
    assert score.load.tolist() == [4, 6]


def test_a_short_file_is_refused_with_its_layout(tmp_path):
    (tmp_path / "four.dat").write_text(TEXT.replace("600", ""))
    with pytest.raises(InputError, match=r"found 21 numbers but expected 22: .*6 for the pairs"):
        load(tmp_path / "four.dat")


def test_a_handover_file_may_end_in_dat(tmp_path):
    (tmp_path / "two.dat").write_text("2 2 5\n1 1\n0 3\n4 0\n")
    assert evaluate(load(tmp_path / "two.dat"), [0, 1]).cost.total == 7
