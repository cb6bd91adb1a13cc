"""The rules for worksites."""

from milepost.app.supervision.rule import Rule

WORKSITE_RULES: tuple[type[Rule], ...] = ()
