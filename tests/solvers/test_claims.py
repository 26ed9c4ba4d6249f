"""Under any mix of the rules, `solve` and `check` agree with enumeration, and no claim is false.

CLAIM_CASES=5000 runs that many cases in place of a quick few.
"""

import os
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from rules_oracle import Oracle, draw_case

from cellassign_cli import (
    Constraints,
    InfeasibleError,
    InputError,
    NoPlanError,
    Positions,
    Rules,
    evaluate,
    solve,
)
from cellassign_cli.problem.scoring import held
from cellassign_cli.toolkit import Algorithm, Outcome, Settings

from support import make_instance

CASES = int(os.environ.get("CLAIM_CASES", 160))
BATCHES = 4
SEARCHES = {"hybrid": {"params": {"effort": 0.3}, "bound": True}, "opt": {}}
SCORED_PLANS = 12  # of each kind, in each case


def cases(batch):
    """Those that are posed at all: a switch with one heavy cell cannot be split, say."""
    for seed in range(batch, CASES, BATCHES):
        instance, stated = draw_case(seed)
        try:
            Rules(**stated).apply(instance)
        except InputError:
            continue
        yield seed, instance, Rules(**stated), Oracle(instance, stated)


def judged(oracle, algorithm, rules):
    """What became of one search. A false claim fails an assertion."""
    best = min(oracle.ranks.values(), default=None)
    try:
        plan = solve(oracle.instance, algorithm, rules=rules, **SEARCHES[algorithm])
    except InfeasibleError:
        assert best is None
        return "infeasible"
    except NoPlanError:
        return "none found" if best is None else "missed"
    rank = oracle.ranks[oracle.numbered(plan.assignment)]
    assert plan.objective == rank[-1]
    assert plan.lower_bound is None or plan.lower_bound <= best[-1] * (1 + 1e-10)
    assert not plan.fewest_moves_proved or rank[0] == best[0]
    assert plan.optimal or plan.stop_reason != "optimal"
    assert not plan.optimal or rank == best
    if rank != best:
        return "missed"
    return "optimal" if plan.optimal else "best"


@pytest.mark.parametrize("batch", range(BATCHES))
def test_the_scorer_and_every_claim_agree_with_enumeration(batch):
    seen = Counter()
    for seed, instance, rules, oracle in cases(batch):
        rng = np.random.default_rng(seed)
        for plans in (oracle.plans, list(oracle.ranks)):
            for plan in map(tuple, rng.permutation(plans)[:SCORED_PLANS].tolist()):
                score = evaluate(instance, oracle.named(plan), rules=rules)
                assert score.feasible == (plan in oracle.ranks), (seed, plan)
        for algorithm in ["hybrid"] if rules.contiguous else SEARCHES:
            verdict = judged(oracle, algorithm, rules)
            assert algorithm == "hybrid" or verdict not in ("missed", "none found"), seed
            seen[verdict] += 1
            if verdict == "missed":
                print(f"hybrid missed the best plan of case {seed}")
    print(dict(seen))
    assert min(seen["optimal"], seen["infeasible"], seen["best"]) > 0
    assert seen["missed"] <= seen.total() // 30  # at a tenth of its usual effort


def network(areas, handoffs, places=None, capacity=None, unmeasured=(), **constraints):
    """Cell i is on `areas[i]` today. The cells stand in a row, unless `places` says otherwise."""
    ids = sorted(set(areas))
    n = len(areas)
    matrix = np.zeros((n, n))
    for source, target, count in handoffs:
        matrix[source, target] = count
    places = np.array(places or [(i, 0) for i in range(n)], dtype=float)
    instance = make_instance(
        [1] * n,
        [(capacity or {}).get(area, 99) for area in ids],
        None,
        matrix,
        positions=Positions(places, np.full((len(ids), 2), np.nan)),
        current=dict(enumerate(areas)),
        measured=[i not in unmeasured for i in range(n)],
        constraints=Constraints(**constraints),
    )
    return replace(instance, switch_ids=tuple(ids))


def chain(*counts):
    return [(i, i + 1, count) for i, count in enumerate(counts)]


def areas_of(plan):
    return "".join(plan.assignment.values())


def test_two_strays_are_mended_by_moving_one():
    instance = network("AAABABB", chain(1, 1, 1, 100, 1, 1))
    plan = solve(instance, "hybrid", contiguous=True, mend=1, bound=True)
    assert plan.cost.total == 1


def test_a_pinned_stray_is_joined_to_its_area():
    instance = network("AABABB", chain(1, 1, 1, 1, 1), pin={3: 0})
    assert areas_of(solve(instance, "hybrid", contiguous=True, mend=1)) in ("AAAABB", "AAAAAB")


def test_a_mended_stray_may_not_be_replaced_by_another():
    instance = network(
        "AAAACBBABBB",
        [],
        places=[(0, 0), (1, 0), (2, 0), (3, 0), (1, 1), *((x, 0) for x in range(4, 10))],
    )
    plan = dict(zip(instance.cell_ids, "ACAACBBBBBB", strict=True))
    assert evaluate(instance, plan, contiguous=True).feasible
    score = evaluate(instance, plan, contiguous=True, mend=1)
    assert [fault.kind for fault in score.violations] == ["mend"]
    assert "'c0', in place of a mended stray" in score.violations[0].message


def test_a_mend_among_unmeasured_cells_that_cannot_be_made_finds_no_plan():
    places = [(3, 2), (0, 1), (0, 2), (1, 2)]
    handoffs = [(1, 0, 16), (1, 3, 3), (2, 3, 17)]
    instance = network("AABA", handoffs, places, {"A": 6, "B": 5}, unmeasured=range(4))
    instance = replace(instance, volume=np.array([0.0, 6, 2, 0]))
    with pytest.raises(NoPlanError):
        solve(instance, "hybrid", contiguous=True, mend=2)


@pytest.mark.parametrize("algorithm", ["hybrid", "opt", "ts"])
def test_an_unmeasured_split_site_joins_on_the_cheaper_side(algorithm):
    instance = network("ABB", [(1, 2, 9)], unmeasured=range(3), group={0: "g", 1: "g"})
    assert areas_of(solve(instance, algorithm)) == "BBB"


@pytest.mark.parametrize("algorithm", ["hybrid", "opt", "ts"])
@pytest.mark.parametrize(("neighbour", "joined"), [(2, "B"), (3, "D")])
def test_a_forced_move_follows_the_known_handovers(algorithm, neighbour, joined):
    places = [(0, 0), (1, 0), (2, 0), (1, 1)]
    handoffs = [(neighbour, 1, 100), (0, 2, 1)]
    instance = network("AABD", handoffs, places, {"A": 1}, [1], pin={0: 0, 2: 1, 3: 2})
    assert areas_of(solve(instance, algorithm)) == f"A{joined}BD"


@pytest.mark.parametrize("algorithm", ["hybrid", "opt"])
@pytest.mark.parametrize("cell", range(3))
def test_of_the_unmeasured_cells_that_could_leave_the_cheapest_does(algorithm, cell):
    instance = network("AAAB", [(cell, 3, 50)], capacity={"A": 2}, unmeasured=range(4))
    plan = solve(instance, algorithm)
    assert (plan.moves, plan.cost.total, plan.optimal) == (1, 0, False)


@pytest.mark.parametrize("max_moves", [0, 1])
def test_a_floor_that_needs_more_moves_is_proved_out_of_reach(max_moves):
    instance = network("AAAAAB", [(0, 1, 1)]).with_floors({"cells": 3})
    with pytest.raises(InfeasibleError, match="at least 2 cells must move"):
        solve(instance, "hybrid", max_moves=max_moves)
    assert solve(instance, "hybrid", max_moves=2).moves == 2


def test_a_stray_cannot_be_mended_with_no_move():
    with pytest.raises(InfeasibleError, match="today, switch 'B' has a stray"):
        solve(network("AABAABB", []), "hybrid", contiguous=True, mend=1, max_moves=0)


def test_a_cell_on_an_unknown_switch_is_one_violation():
    score = evaluate(network("AABB", []), {"c0": "Z", "c1": "A", "c2": "B", "c3": "B"})
    assert [fault.kind for fault in score.violations] == ["unknown"]


def answering(plans):
    """An algorithm that returns each of these plans in turn, and calls the last one optimal."""
    answers = iter(plans)

    def run(model, params, control, rng):
        plan = next(answers)
        is_last = plan is plans[-1]
        return Outcome(plan, 1, "optimal" if is_last else "complete", 0.0 if is_last else None)

    return Algorithm("", Settings, run, limits_moves=True)


def test_no_plan_is_optimal_if_fewer_moves_might_do():
    """Moving the heavy c0 would relieve A. Two light cells do so too, and cost nothing."""
    instance = network("AAAB", [(1, 3, 5), (2, 3, 5)], capacity={"A": 2})
    instance = replace(instance, volume=np.array([2.0, 1, 1, 1]))
    two_moves = [0, 1, 1, 1]
    plan = solve(instance, answering([two_moves, list(two_moves)]), fewest_moves=True, bound=True)
    assert (plan.moves, plan.cost.total, plan.lower_bound) == (2, 0, 0)
    assert (plan.optimal, plan.fewest_moves_proved, plan.stop_reason) == (False, False, "complete")
    proved = solve(instance, "opt", fewest_moves=True)
    assert (proved.moves, proved.optimal, proved.fewest_moves_proved) == (1, True, True)


@pytest.mark.parametrize(("bound", "optimal"), [(1e6, True), (1e6 - 1e-3, False)])
def test_a_bound_must_reach_the_cost_to_prove_it(bound, optimal):
    def run(model, params, control, rng):
        return Outcome([0], 1, "complete", lower_bound=bound)

    plan = solve(make_instance([1], [1], [[1e6]]), Algorithm("", Settings, run))
    assert (plan.optimal, plan.lower_bound) == (optimal, bound)


@pytest.mark.parametrize(
    ("reason", "error", "words"),
    [
        ("infeasible", InfeasibleError, "^proved infeasible.* limits on 'cells' within 2 moves"),
        ("time_limit", NoPlanError, "no feasible plan.* One may exist: -a opt may find it"),
    ],
)
def test_only_a_proof_says_that_there_is_no_plan(reason, error, words):
    def give_up(model, params, control, rng):
        return Outcome(None, 0, reason)

    algorithm = Algorithm("", Settings, give_up, limits_moves=True, limits_loads=True)
    instance = network("AAAAB", chain(1, 2, 3)).with_limits({"cells": 3})
    with pytest.raises(error, match=words) as caught:
        solve(instance, algorithm, max_moves=2)
    assert caught.type is error


def test_unmeasured_cells_are_held_unless_a_rule_asks_them_to_move():
    instance = network("AABAABBCC", [], unmeasured=range(9))
    rules = Rules(contiguous=True, mend=1, split=["C"])
    assert np.flatnonzero(~held(rules.apply(instance), rules)).tolist() == [2, 7, 8]


def test_unmeasured_cells_spoil_a_proof_only_where_some_must_be_chosen_to_move():
    instance = network("AAAABB", chain(1, 5, 1, 3, 2), unmeasured=[0])
    plan = solve(instance, "opt")
    assert (plan.optimal, plan.fewest_moves_proved) == (True, False)
    assert not solve(instance, "opt", rules=Rules(split=["A"])).optimal
