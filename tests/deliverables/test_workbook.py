"""The workbook, read with another library than wrote it, and read back as a plan."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellassign_cli import InputError
from cellassign_cli.formats.plan_reader import load_assignment
from cellassign_cli.reporting.deliverables import check_deliverable, save_deliverable
from cellassign_cli.reporting.deliverables.sheets import check_fits

from support import ROOT, make_instance, tiny


@pytest.fixture
def path(tmp_path, street_plan):
    save_deliverable(street_plan, tmp_path / "plan.xlsx")
    return tmp_path / "plan.xlsx"


def columns(path, sheet):
    rows = openpyxl.load_workbook(path)[sheet].values
    return {title: values for title, *values in zip(*rows, strict=True)}


def test_the_summary_sets_the_plan_against_today(path):
    rows = {row[0]: row[1:] for row in openpyxl.load_workbook(path)["Summary"].values}
    assert rows["Handovers across borders"] == (80, 6, 74, pytest.approx(74 / 80))
    assert rows["Moves"][0] == "3 cells"
    assert rows["Islands"][0] == "1 island with 1 cell; --contiguous prevents them"


def test_the_work_order_gives_what_each_batch_saves(path, street):
    moves, (west, east) = columns(path, "Moves"), street.switch_ids
    assert moves["Cell"] == ["東京-1", "שלום", "$$x$$"]
    assert (moves["Batch"], moves["Site"]) == ([1, 1, 2], ["+mast", "+mast", None])
    assert (moves["From"], moves["To"]) == ([west, west, east], [east, east, west])
    assert moves["Handovers saved by batch"] == [76, None, -2]
    assert moves["Handovers saved, cell's share"] == [26, 50, -2]
    assert moves["Island"] == ["no", "no", "yes"]


def test_each_load_is_given_before_and_after(path):
    switches = columns(path, "Switches")
    assert (switches["Volume before"], switches["Volume after"]) == ([10, 26], [10, 26])
    assert (switches["Paging before"], switches["Paging after"]) == ([10, 10], [7.5, 12.5])
    assert (switches["Paging limit"], switches["Paging used after"]) == ([None, 25], [None, 0.5])
    assert (switches["Cells after"], switches["Moves in"]) == ([3, 5], [1, 2])
    borders = columns(path, "Borders")
    assert (borders["Handovers before"], borders["Handovers after"]) == ([80], [6])


def test_unmeasured_moves_floors_and_emptied_switches_are_shown(tmp_path, street, planned):
    loads = {"to": np.ones(8), "note": np.ones(8), "cell_name": np.ones(8)}
    instance = replace(street, measured=np.arange(8) > 0, loads=loads, limits={})
    plan = planned(instance.with_floors({"cells": [0, 2]}), [1] * 8)
    path = tmp_path / "plan.xlsx"
    save_deliverable(plan, path)
    summary = {row[0]: row[1] for row in openpyxl.load_workbook(path)["Summary"].values}
    assert summary["Handover data"].startswith("The saving covers 88% of the cells")
    assert summary["Emptied switches"] == "'07'"
    moves = columns(path, "Moves")
    assert moves["Note"] == ["saving unknown", None, None, None]
    assert moves["To"] == [street.switch_ids[1]] * 4
    assert columns(path, "Switches")["Cells floor"] == [None, 2]
    for sheet in ("Plan", "Moves"):
        assert load_assignment(f"{path}#{sheet}", instance) == plan.assignment


def test_ids_are_text_and_nothing_is_a_formula(path, street):
    book = openpyxl.load_workbook(path)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    ids = book["Plan"]["A"][1:]
    assert tuple(cell.value for cell in ids) == street.cell_ids
    assert {cell.number_format for cell in ids} == {"@"}


def test_a_plan_with_no_today_has_no_moves(tmp_path, planned):
    save_deliverable(planned(tiny(), [0, 0, 1, 1]), tmp_path / "plan.XLSX")
    book = openpyxl.load_workbook(tmp_path / "plan.XLSX")
    assert book.sheetnames == ["Summary", "Switches", "Borders", "Plan"]
    assert ("Total cost", 3) in [row[:2] for row in book["Summary"].values]


PIECES = ["a", "0", " ", "\n", "'", "=", "é", "\x1b", "<r>", "</r>", "_x0041_", "&"]


@settings(max_examples=15)
@given(st.sets(st.lists(st.sampled_from(PIECES), min_size=1, max_size=3).map("".join), min_size=1))
def test_any_ids_come_back(tmp_path, planned, ids):
    ids = sorted({*ids, "<r>a</r>", "a_x0041_x0042_", " _x005F_x005F_x0041_ &"})
    ones = [1] * len(ids)
    instance = replace(make_instance(ones, ones), cell_ids=tuple(ids), switch_ids=tuple(ids))
    plan = planned(replace(instance, current={0: ids[0]}), list(reversed(range(len(ids)))))
    save_deliverable(plan, tmp_path / "plan.xlsx")
    heard = []
    assert load_assignment(tmp_path / "plan.xlsx", plan.instance, heard.append) == plan.assignment
    assert not heard


def test_stored_workbooks_load_also_after_libreoffice_has_edited_one(street_plan, street):
    folder, (_, east) = ROOT / "tests" / "deliverables" / "fixtures", street.switch_ids
    assert load_assignment(folder / "plan-v1.xlsx", street) == street_plan.assignment
    edited = load_assignment(folder / "plan-v1-libreoffice.xlsx", street)
    assert edited == street_plan.assignment | {"$$x$$": east}


def test_an_edit_of_the_plan_sheet_is_scored(path, street_plan, street):
    book, heard = openpyxl.load_workbook(path), []
    sheet = book["Plan"]
    sheet["D6"] = 7  # typed as a number
    sheet.insert_rows(1, 2)
    sheet.insert_cols(1)
    sheet["A1"] = "Checked on Monday"
    book.save(path)
    expected = street_plan.assignment | {street.cell_ids[4]: "07"}
    assert load_assignment(path, street, heard.append) == expected
    assert "'7' is '07'" in heard[0]


def test_an_edit_of_the_work_order_is_pointed_out_and_can_be_scored(path, street_plan, street):
    book, heard = openpyxl.load_workbook(path), []
    book["Moves"].delete_rows(4)
    book.save(path)
    assert load_assignment(path, street, heard.append) == street_plan.assignment
    assert "sheet 'Moves' differs in 1 cell ('$$x$$')" in heard[0]
    expected = street_plan.assignment | {"$$x$$": street.switch_ids[1]}
    assert load_assignment(f"{path}#moves", street) == expected


def test_two_plans_in_one_workbook_are_not_guessed_between(path, street):
    book = openpyxl.load_workbook(path)
    book.copy_worksheet(book["Plan"])["D6"] = "07"
    book.save(path)
    with pytest.raises(InputError, match="'Plan' and 'Plan Copy' hold different plans"):
        load_assignment(path, street)


def test_a_fault_names_its_sheet_and_row(path, street):
    book = openpyxl.load_workbook(path)
    book["Plan"]["A5"] = "0042"
    book.save(path)
    with pytest.raises(InputError, match="#Plan: row 5: cell '0042' is repeated from row 2"):
        load_assignment(path, street)


def test_what_a_sheet_cannot_hold_is_refused():
    check_fits("plan.xlsx", 1_048_575, ["a"])
    with pytest.raises(InputError, match="too few for 1,048,576 cells"):
        check_fits("plan.xlsx", 1_048_576, ["a"])
    with pytest.raises(InputError, match="longer than the 32,767 characters"):
        check_deliverable(replace(tiny(), switch_ids=("a" * 32_768, "b")), "plan.xlsx")
