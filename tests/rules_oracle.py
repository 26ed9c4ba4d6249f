"""Tiny networks with any mix of the rules, and all their plans by enumeration.

The rules are stated here a second time, from the manual, with none of the package's code. A plan is
a tuple of indices into the instance's switches, and the twin of a split switch has the index m.
"""

import itertools
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
from contiguity_oracle import naive_contiguous, naive_pieces, naive_strays, naive_touching

from cellassign_cli import Constraints, Positions

from support import make_instance


def draw_case(seed):
    """An instance of up to 7 cells, and rules for it as plain values."""
    rng = np.random.default_rng(seed)

    def chance(probability):
        return bool(rng.random() < probability)

    n, m = int(rng.integers(3, 8)), int(rng.integers(2, 4))
    volume = rng.integers(1, 5, n).astype(float)
    capacity = np.ceil(volume.sum() / m * rng.uniform(1.0, 2.6, m))
    density = rng.choice([0, 0.2, 0.2, 0.4, 0.4])
    handoffs = np.ceil(rng.lognormal(1, 1.5, (n, n))) * (rng.random((n, n)) < density)
    cabling = rng.integers(0, 9, (n, m)).astype(float) if chance(0.25) else None
    fields = {"loads": {"paging": rng.integers(0, 4, n).astype(float)}}
    if chance(0.8):
        in_a_row = np.column_stack([np.arange(n), np.zeros(n)])
        places = in_a_row if chance(0.5) else rng.integers(0, 6, (n, 2))
        fields["positions"] = Positions(places.astype(float), np.full((m, 2), np.nan))
    if chance(0.4):
        group = {i: f"g{rng.integers(2)}" for i in range(n) if chance(0.35)}
        alone = [i for i in range(n) if i not in group]
        pin = {i: int(rng.integers(m)) for i in alone if chance(0.15)}
        allowed = {i: (0, m - 1) for i in alone if i not in pin and chance(0.15)}
        fields["constraints"] = Constraints(pin, allowed, group)
    if chance(0.5):
        fields["measured"] = rng.random(n) < rng.choice([0, 0.5, 0.8])

    choices = {
        "contiguous": (0.4, True),
        "limits": (0.25, {"paging": int(rng.integers(3, 9)), "sites": int(rng.integers(2, 6))}),
        "floors": (0.2, {str(rng.choice(["cells", "volume"])): int(rng.integers(1, 3))}),
        "retire": (0.12, ["s1"]),
    }
    if chance(0.9):
        names = [f"s{k}" for k in range(m)] * 8 + ["gone"]
        fields["current"] = {i: str(rng.choice(names)) for i in range(n) if not i or chance(0.93)}
        choices |= {
            "max_moves": (0.35, int(rng.integers(0, 5))),
            "fewest_moves": (0.3, True),
            "move_cost": (0.2, float(rng.integers(1, 6))),
            "move_unmeasured": (0.15, True),
            "split": (0.12, ["s0=twin"]),
            "keep": (0.15, [f"s{m - 1}"]),
            "within_zones": (0.15, True),
        }
        fields["zone"] = {i: str(rng.integers(2)) for i in range(n) if not i or chance(0.8)}
    rules = {name: value for name, (probability, value) in choices.items() if chance(probability)}
    if "contiguous" in rules and "current" in fields and chance(0.6):
        rules["mend"] = int(rng.integers(1, 3))
    return make_instance(volume, capacity, cabling, handoffs, **fields), rules


class Oracle:
    """`ranks` has every feasible plan, with its (moves, held moves, objective)."""

    def __init__(self, instance, rules):
        self.instance = instance
        self.rules = rules
        self.cells = range(instance.n)
        self.ids = [*instance.switch_ids, "twin"]
        self.switches = [
            k for k, name in enumerate(instance.switch_ids) if name not in rules.get("retire", ())
        ]
        present = {self.ids[k]: k for k in self.switches}
        self.today = [present.get(instance.current.get(i), -1) for i in self.cells]
        self.kept = [present[name] for name in rules.get("keep", ())]
        self.map = self._without(self.kept)
        self.apart = self._kept_or_scattered()
        self.baseline = self._without_small_strays()
        self.group = self._groups()
        self.zone_of_area = self._zones_of_areas() if "within_zones" in rules else {}
        self.shared = self._shared() if "split" in rules else []
        if "split" in rules:
            self.switches.append(instance.m)
        self.handoffs = instance.handoffs.toarray()
        self.cabling = instance.cabling_matrix()
        self.held = self._held()
        self.plans = list(itertools.product(self.switches, repeat=instance.n))
        self.ranks = {plan: self._rank(plan) for plan in self.plans if self._is_feasible(plan)}

    def named(self, plan):
        return {f"c{i}": self.ids[k] for i, k in enumerate(plan)}

    def numbered(self, assignment):
        return tuple(self.ids.index(name) for name in assignment.values())

    def _original(self, k):
        """The twin is like s0."""
        return k % self.instance.m

    def _without(self, switches):
        """An instance in which the cells of these switches touch nothing."""
        instance = self.instance
        is_gone = np.isin(self.today, switches)
        handoffs = instance.handoffs.toarray() * np.outer(~is_gone, ~is_gone)
        group = {i: name for i, name in instance.constraints.group.items() if not is_gone[i]}
        positions = instance.positions and replace(
            instance.positions, cells=np.where(is_gone[:, None], np.nan, instance.positions.cells)
        )
        return replace(
            instance, handoffs=handoffs, positions=positions, constraints=Constraints(group=group)
        )

    def _kept_or_scattered(self):
        apart = list(self.kept)
        while True:
            share = Counter()
            for k, cells in naive_strays(self._without(apart), self.today):
                share[k] += Fraction(len(cells), self.today.count(k))
            scattered = [k for k, part in share.most_common() if part > 0.5]
            if not scattered:
                return apart
            apart += scattered[:1]

    def _without_small_strays(self):
        baseline = list(self.today)
        view = self._without(self.apart)
        touch = naive_touching(view)
        for k, cells in naive_strays(view, self.today) if "mend" in self.rules else ():
            around = {self.today[j] for i in cells for j in touch[i]} - {k, -1}
            if around and len(cells) <= self.rules["mend"]:
                for i in cells:
                    baseline[i] = -1
        return baseline

    def _groups(self):
        """A kept cell leaves a group that it shares with others."""
        group = self.instance.constraints.group
        mixed = {name for i, name in group.items() if self.today[i] not in self.kept}
        return {i: g for i, g in group.items() if self.today[i] not in self.kept or g not in mixed}

    def _zones_of_areas(self):
        zones = {}
        for k in set(self.today) - {-1, *self.apart}:
            own = sorted(zone for i, zone in self.instance.zone.items() if self.today[i] == k)
            if own:
                zones[k] = max(own, key=own.count)
        return zones

    def _is_open(self, i, k):
        """Whether a cell alone may be on a switch."""
        constraints = self.instance.constraints
        if k in self.kept or self.today[i] in self.kept:
            return self.today[i] == k
        zone = self.instance.zone.get(i)
        original = self._original(k)
        stays_in_no_zone = original == self.today[i] and original not in self.zone_of_area
        is_free = zone not in self.zone_of_area.values() or stays_in_no_zone
        return (
            (is_free or self.zone_of_area.get(original) == zone)
            and constraints.pin.get(i, k) == k
            and original in constraints.allowed.get(i, [original])
        )

    def _site(self, i):
        return [j for j in self.cells if self.group.get(j, j) == self.group.get(i, i)]

    def _shared(self):
        own = [i for i in self.cells if self.baseline[i] == 0]
        return [i for i in own if all(self._is_open(j, 0) for j in self._site(i))]

    def _held(self):
        instance = self.instance
        measured = [True] * instance.n if instance.measured is None else instance.measured
        has_cabling = self.cabling[:, [self._original(k) for k in self.switches]].any()
        is_free = not (self.handoffs.any() or has_cabling or "move_cost" in self.rules)

        def is_unmeasured(i):
            return (
                not any(measured[j] for j in self._site(i)) and "move_unmeasured" not in self.rules
            )

        redrawn = (-1, 0) if "split" in self.rules else (-1,)
        return [
            i
            for i in self.cells
            if self.baseline[i] not in redrawn and (is_free or is_unmeasured(i))
        ]

    def _moved(self, plan):
        return [i for i, name in self.instance.current.items() if self.ids[plan[i]] != name]

    def _rank(self, plan):
        moved = self._moved(plan)
        cost = sum(self.cabling[i, self._original(k)] for i, k in enumerate(plan))
        cost += self.handoffs[np.not_equal.outer(plan, plan)].sum()
        return (
            len(moved) if "fewest_moves" in self.rules else 0,
            len(set(moved) & set(self.held)),
            cost + self.rules.get("move_cost", 0) * len(moved),
        )

    def _is_feasible(self, plan):
        return (
            len(self._moved(plan)) <= self.rules.get("max_moves", len(plan))
            and self._keeps_constraints(plan)
            and all(self._keeps_loads(plan, k) for k in self.switches)
            and self._shares_fairly(plan)
            and ("contiguous" not in self.rules or self._is_contiguous(plan))
        )

    def _keeps_constraints(self, plan):
        return all(self._is_open(i, k) for i, k in enumerate(plan)) and all(
            plan[i] == plan[j] for i in self.group for j in self._site(i)
        )

    def _keeps_loads(self, plan, k):
        instance = self.instance
        on_it = np.equal(plan, k)
        loads = {
            "volume": instance.volume[on_it].sum(),
            "paging": instance.loads["paging"][on_it].sum(),
            "cells": on_it.sum(),
            "sites": len({self.group.get(i, i) for i in self.cells if on_it[i]}),
        }
        limits = {"volume": instance.capacity[self._original(k)], **self.rules.get("limits", {})}
        return all(loads[name] <= most for name, most in limits.items()) and all(
            loads[name] >= least for name, least in self.rules.get("floors", {}).items()
        )

    def _shares_fairly(self, plan):
        volume = self.instance.volume
        halves = [sum(volume[i] for i in self.shared if plan[i] == k) for k in (0, self.instance.m)]
        whole = volume[self.shared].sum()
        return sum(halves) == whole and 10 * max(halves) <= 6 * whole

    def _is_contiguous(self, plan):
        if not self.instance.current:
            return naive_contiguous(self.instance, plan)
        pieces = naive_pieces(self.map, plan)
        before = Counter(k for k, _ in naive_pieces(self.map, self.baseline))
        after = Counter(k for k, _ in pieces)
        mended = {k for k, kept in zip(self.today, self.baseline, strict=True) if k != kept}
        return mended <= set(plan) and all(
            after[k] <= max(before[k], 1)
            and (not before[k] or any(self.baseline[i] == k for i in cells))
            for k, cells in pieces
        )
