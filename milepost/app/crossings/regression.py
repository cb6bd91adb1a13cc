"""What makes a closure long: a least-squares fit, scored on closures that it has not seen."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

FEWEST_CLOSURES = 10
_FITTED_SHARE = 0.7


class Regression(NamedTuple):
    intercept_s: float
    slopes: Mapping[str, float]
    fitted: int
    held_out: int
    r_squared: float | None
    error_s: float
    """The mean absolute error on the held-out closures."""
    error_of_mean_s: float
    """The same for a guess of the mean, which a useful fit must beat."""


def regress(
    closures_s: Sequence[float], causes: Mapping[str, Sequence[float | None]]
) -> Regression | None:
    """The latest closures are held out. A cause that is mostly unknown or constant is left out."""
    columns = {name: np.array(values, dtype=float) for name, values in causes.items()}
    known = {
        name: column
        for name, column in columns.items()
        if np.isfinite(column).sum() > len(column) / 2 and np.nanstd(column) > 1e-6
    }
    table = np.column_stack([closures_s, np.ones(len(closures_s)), *known.values()])
    table = table[np.isfinite(table).all(axis=1)]
    if not known or len(table) < FEWEST_CLOSURES:
        return None
    seen, unseen = np.split(table, [round(_FITTED_SHARE * len(table))])
    weights = np.linalg.lstsq(seen[:, 1:], seen[:, 0], rcond=None)[0]
    errors_s, spread = unseen[:, 0] - unseen[:, 1:] @ weights, unseen[:, 0].var()
    return Regression(
        float(weights[0]),
        dict(zip(known, weights[1:].tolist(), strict=True)),
        len(seen),
        len(unseen),
        float(1 - (errors_s**2).mean() / spread) if spread > 0 else None,
        float(np.abs(errors_s).mean()),
        float(np.abs(unseen[:, 0] - seen[:, 0].mean()).mean()),
    )
