"""The work order, carried out batch by batch with loads that are counted afresh."""

import io
from itertools import combinations

import numpy as np
import pandas as pd

from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.deliverables.changes import list_moves
from cellassign_cli.reporting.deliverables.workbook import workbook_bytes

from support import make_instance


def tight_rehoming(seed):
    """A plan that meets its limits and floors with little to spare. Today's may break them."""
    rng = np.random.default_rng(seed)
    n = 16
    m = 3
    amounts = {
        "volume": rng.integers(1, 6, n) / 10,
        "paging": rng.integers(0, 4, n).astype(float),
        "cells": np.ones(n),
    }
    today = rng.integers(m, size=n)
    switch = np.where(rng.random(n) < 0.7, rng.integers(m, size=n), today)
    current = {cell: f"s{k}" if rng.random() < 0.95 else "retired" for cell, k in enumerate(today)}
    handoffs = rng.integers(1, 9, (n, n)) * (rng.random((n, n)) < 0.04)
    loads = {"paging": amounts["paging"]}
    instance = make_instance(
        amounts["volume"], [9] * m, None, handoffs, current=current, loads=loads
    )
    limits = {}
    floors = {}
    for name, amount in amounts.items():
        final = np.bincount(switch, amount, m)
        limits[name] = final * rng.choice([1, 1.2, 9], m)
        floors[name] = final * rng.choice([1, 0.8, 0], m)
    return Review(instance.with_limits(limits).with_floors(floors), switch)


def breaches(instance, switch):
    """By how much each limit and each floor of each switch is broken."""
    columns = instance.columns
    load = np.array([columns.use[switch == k].sum(axis=0) for k in range(instance.m)])
    return np.maximum([load - columns.limit, columns.floor - load], 0)


def is_no_worse(review, cells):
    """Whether moving these cells breaks no bound further than today."""
    today = review.instance.current_index
    switch = today.copy()
    switch[cells] = review.switch[cells]
    return (breaches(review.instance, switch) <= breaches(review.instance, today) + 1e-9).all()


def test_no_batch_breaks_a_limit_or_floor_further_than_today():
    reordered = 0
    divided = 0
    for seed in range(150):
        review = tight_rehoming(seed)
        moves = list_moves(review)
        assert sorted(moves.cells) == np.flatnonzero(review.moved).tolist()
        assert moves.batch.tolist() == sorted(moves.batch)
        for last in np.unique(moves.batch):
            assert is_no_worse(review, moves.cells[moves.batch <= last])
        saved = moves.by_batch(moves.handovers).tolist()
        reordered += saved != sorted(saved, reverse=True)
        divided += len(saved) > 2
    assert min(reordered, divided) > 40


def test_going_back_restores_today_and_is_never_worse_than_today():
    most_batches = 0
    for seed in range(25):
        review = tight_rehoming(seed)
        instance = review.instance
        sheet = pd.read_excel(io.BytesIO(workbook_bytes(review)), "Going back", engine="calamine")
        area = pd.Series(np.array(instance.switch_ids, object)[review.switch], instance.cell_ids)
        index = {name: k for k, name in enumerate(instance.switch_ids)} | {"retired": -1}
        today = breaches(instance, instance.current_index)
        for _, batch in sheet.groupby("Batch"):
            assert area[batch["Cell"]].tolist() == batch["From"].tolist()
            area[batch["Cell"]] = batch["To"].to_numpy()
            assert (breaches(instance, area.map(index).to_numpy()) <= today + 1e-9).all()
        assert area.tolist() == list(instance.current.values())
        assert (sheet["Batch"] + sheet["Undoes batch"] == sheet["Batch"].max() + 1).all()
        most_batches = max(most_batches, sheet["Batch"].max())
    assert most_batches > 4


def rehoming(volume, capacity, today, plan):
    current = {cell: f"s{k}" for cell, k in enumerate(today)}
    return Review(make_instance(volume, capacity, current=current), np.array(plan))


def batches(review):
    moves = list_moves(review)
    return [moves.cells[moves.batch == batch].tolist() for batch in np.unique(moves.batch)]


def test_a_batch_waits_for_the_one_that_makes_room():
    assert batches(rehoming([1, 1, 1], [1] * 4, [0, 1, 2], [1, 2, 3])) == [[2], [1], [0]]


def test_only_the_batches_that_need_each_other_become_one():
    today = [0, 0, 1, 1, 2, 3, 4]
    plan = [1, 1, 0, 0, 3, 4, 2]
    review = rehoming([1] * 7, [2, 2, 1, 1, 1], today, plan)
    assert batches(review) == [[0, 2], [1, 3], [4, 5, 6]]
    assert not any(is_no_worse(review, list(pair)) for pair in combinations([4, 5, 6], 2))


def test_a_plan_that_overloads_a_switch_still_has_a_work_order():
    assert batches(rehoming([1, 1, 1], [3, 1], [0, 0, 1], [1, 1, 1])) == [[0], [1]]
