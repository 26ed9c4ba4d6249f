"""Proved optima and lower bounds, by branch and cut. See docs/proofs.md.

HiGHS solves the linear programmes (LPs), but only our own arithmetic proves anything. In the order
of reading:

    optimum      the entry points: `opt`, and the bound of `--bound`
    tree         the search, with `frontier` for the nodes that wait, and `incumbent`
                 for its best plan
    limits       what a plan must keep to, and the choices that this rules out
    programme    the LP of a set of plans, and the bound that its dual values prove
    highs        the LP solver
    cuts         rows that tighten the LP
    branching    how a node is split
    relaxations  a weaker bound that needs no LP
"""
