"""Proved optima and lower bounds. HiGHS suggests; our own arithmetic proves. See docs/proofs.md."""
