"""Mamdani inference from the speed error and its change to `h`, which moves the gains."""

import math
from typing import NamedTuple

import numpy as np


class Bell(NamedTuple):
    sigma: float
    centre: float


class InputSets(NamedTuple):
    """Sets 0, 1 and 2 are bells, and set 3 a shoulder. The negative ones mirror them."""

    bells: tuple[Bell, Bell, Bell]
    shoulder: tuple[float, float]

    def grades(self, value: float) -> list[tuple[int, float]]:
        """The sets that hold a value, numbered 0 to 6, and how far each does."""
        low, high = self.shoulder
        size, sign = abs(value), 1 if value >= 0 else -1
        grades = [(3 + 3 * sign, min((size - low) / (high - low), 1.0))] if size > low else []
        for number in range(-2, 3):
            sigma, centre = self.bells[abs(number)]
            sigmas = (value - (centre if number > 0 else -centre)) / sigma
            if abs(sigmas) < _NEGLIGIBLE_SIGMAS:
                grades.append((3 + number, math.exp(-sigmas * sigmas / 2)))
        return grades


ERROR_SETS = InputSets((Bell(0.05, 0.0), Bell(0.1, 0.3), Bell(0.15, 0.7)), (0.8, 1.0))
CHANGE_SETS = InputSets((Bell(0.02, 0.0), Bell(0.03, 0.1), Bell(0.08, 0.35)), (0.4, 0.7))
OUTPUT_SETS = {
    -1: Bell(0.15, -0.4),
    0: Bell(0.1, 0.0),
    1: Bell(0.15, 0.4),
    2: Bell(0.25, 1.1),
    3: Bell(0.35, 2.0),
}
RULES = (
    (3, 3, 3, 3, 2, 1, 1),
    (3, 2, 2, 1, 1, 1, 1),
    (2, 1, 1, 0, 1, 1, 2),
    (2, 0, 0, 0, 0, 1, 2),
    (1, 1, -1, 0, 1, 1, 1),
    (1, 2, 1, 1, 1, 2, 3),
    (1, 2, 1, 2, 2, 3, 3),
)
"""The output set, with a row for each set of the error and a column for each of its change."""

_NEGLIGIBLE_SIGMAS = 5.0
# The middles of 200 strips from -2 to 2, so that plain sums are integrals.
_H = np.linspace(-1.99, 1.99, 200)
_SHAPES = np.array([np.exp(-(((_H - c) / s) ** 2) / 2) for s, c in OUTPUT_SETS.values()])
_MOMENT_AND_AREA = np.array([_H, np.ones_like(_H)])


def infer(error_mps: float, change_mps: float) -> float:
    strengths = [0.0] * len(OUTPUT_SETS)
    changes = CHANGE_SETS.grades(change_mps)
    for row, error_grade in ERROR_SETS.grades(error_mps):
        for column, change_grade in changes:
            output = RULES[row][column] + 1
            if error_grade > strengths[output] < change_grade:
                strengths[output] = min(error_grade, change_grade)
    outline = np.maximum.reduce(np.minimum(_SHAPES, np.array(strengths)[:, None]))
    moment, area = _MOMENT_AND_AREA.dot(outline).tolist()
    return float(moment / area)
