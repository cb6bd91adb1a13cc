"""The rules for crossings."""

from milepost.app.supervision.rule import Rule

CROSSING_RULES: tuple[type[Rule], ...] = ()
