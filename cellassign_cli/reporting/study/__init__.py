"""The tables, figures and pages of an experiment, made from its results folder."""
