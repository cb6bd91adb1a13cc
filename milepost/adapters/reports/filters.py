"""Which part of a record a report is about."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from milepost.adapters.reports.report import ReportSheet, TableReport, plain_rows, span_text
from milepost.adapters.reports.time_spans import TimeSpan
from milepost.adapters.reports.unsupervised import SupervisionGaps
from milepost.app.engine.alarms.alarm import Alarm
from milepost.app.engine.findings import Position
from milepost.app.replay.history import History
from milepost.errors import BadInput
from milepost.track_profiles.gazetteer import OFF_TRACK, Gazetteer
from milepost.track_profiles.line import Line
from milepost.track_profiles.track import Place
from milepost.units import KMH, Units

NOT_SUPERVISED = "Not supervised"
"""The fact that every report states, so that "no alarm" never stands alone."""

_NAMED_EVERY_M = 5


@dataclass(frozen=True)
class ValueRange:
    """A filter on a number, with both ends included. An unknown value never passes it."""

    least: float | None = None
    most: float | None = None

    def __post_init__(self) -> None:
        if not all(0 <= end < math.inf for end in (self.least, self.most) if end is not None):
            raise BadInput("a speed or wheel diameter to filter by must be 0 or more")
        if self.least is not None and self.most is not None and self.least > self.most:
            raise BadInput(f"the least value, {self.least:g}, is above the most, {self.most:g}")

    def __bool__(self) -> bool:
        return self.least is not None or self.most is not None

    def mask(self, values: NDArray[np.floating]) -> NDArray[np.bool_]:
        if not self:
            return np.ones(values.shape, bool)
        return (values >= (self.least or 0.0)) & (
            values <= (math.inf if self.most is None else self.most)
        )

    def text(self, unit: str, factor: float = 1.0) -> str:
        ends = (("from", self.least), ("up to", self.most))
        return " ".join(
            f"{word} {round(end * factor, 1):g} {unit}" for word, end in ends if end is not None
        )


@dataclass(frozen=True)
class Filters:
    span_s: TimeSpan
    vehicles: tuple[str, ...] = ()
    route: str = ""
    run: str = ""
    place: str = ""
    """A track's id, or part of a place's name."""
    speed_kmh: ValueRange = ValueRange()
    wheel_mm: ValueRange = ValueRange()
    zone: tzinfo | None = UTC

    def concerns(self, alarm: Alarm) -> bool:
        return not self.vehicles or not set(self.vehicles).isdisjoint(alarm.key[1:])

    def report(
        self, title: str, history: History, sheets: Sequence[ReportSheet], summary: str = ""
    ) -> TableReport:
        units = history.centre_at(self.span_s[0]).rules.units
        facts = {
            "Line": history.line.name,
            "Record": history.name,
            "Stretch": span_text(*self.span_s, self.zone),
            "Vehicles": ", ".join(self.vehicles),
            "Route": self.route,
            "Run": self.run,
            "Place": self.place,
            "Speed": self.speed_kmh.text(units.speed_unit, KMH / units.speed_mps),
            "Wheel diameter": self.wheel_mm.text("mm"),
            NOT_SUPERVISED: SupervisionGaps(history, self.span_s, self.vehicles).text,
            "Line data": history.line.credit,
        }
        given = {name: text for name, text in facts.items() if text}
        return TableReport(title, sheets, given, summary, history.simulated, self.zone, units)


class PositionFilter:
    """Applies filters to parts from `History.position_frames`, and names their places."""

    def __init__(self, filters: Filters, line: Line, units: Units = Units.METRIC) -> None:
        self._filters, self._by_track = filters, filters.place in line.network.tracks
        gazetteer = Gazetteer(line, units=units)
        self._label = lru_cache(maxsize=200_000)(
            lambda track, step, direction, route: (
                gazetteer.name(Place(track, step * _NAMED_EVERY_M, direction), route).label
            )
        )
        used = {"route": filters.route, "run": filters.run, "wheel_diameter_m": filters.wheel_mm}
        self.vehicle_columns = ["vehicle", *(name for name in used if used[name])]
        """Those that `of_vehicles` needs."""

    def kept(self, positions: pd.DataFrame) -> pd.DataFrame:
        positions = self.of_vehicles(positions)
        speeds_kmh = (positions["speed_mps"] / KMH).round(1).to_numpy()
        positions = positions[self._filters.speed_kmh.mask(speeds_kmh)]
        if self._filters.place and not self._by_track:
            positions = positions.assign(place=self.names(positions))
        return self.at_place(positions)

    def of_vehicles(self, positions: pd.DataFrame) -> pd.DataFrame:
        """By the filters on who ran: vehicle, route, run and wheel."""
        f = self._filters
        for name, wanted in (("vehicle", f.vehicles), ("route", [f.route]), ("run", [f.run])):
            if any(wanted):
                positions = positions[positions[name].isin(wanted)]
        if f.wheel_mm:
            wheels_mm = (positions["wheel_diameter_m"] * 1000).round(1).to_numpy()
            positions = positions[f.wheel_mm.mask(wheels_mm)]
        return positions

    def at_place(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Of any table that has a `track` and a `place`."""
        if not (place := self._filters.place):
            return rows
        if self._by_track:
            return rows[rows["track"].isin([place])]
        names = [name for name in rows["place"].unique() if place.casefold() in name.casefold()]
        return rows[rows["place"].isin(names)]

    def keeps(self, position: Position) -> bool:
        """For one position at a time, which is far slower than `kept`."""
        f, place = self._filters, position.place
        wheel_mm = position.wheel_diameter_m and round(position.wheel_diameter_m * 1000, 1)
        ranges = (f.speed_kmh, in_kmh(position.speed_mps)), (f.wheel_mm, wheel_mm)
        if self._by_track:
            there = place is not None and place.track == f.place
        else:
            there = not f.place or f.place.casefold() in self.place_name(position).casefold()
        return (
            there
            and position.vehicle in (f.vehicles or (position.vehicle,))
            and f.route in ("", position.route)
            and f.run in ("", position.run)
            and all(ends.mask(np.array(value, float)) for ends, value in ranges if ends)
        )

    def place_name(self, position: Position) -> str:
        return self.name(position.place, position.route)

    def name(self, place: Place | None, route: str = "") -> str:
        if place is None:
            return OFF_TRACK.label
        step = round(place.offset_m / _NAMED_EVERY_M)
        return self._label(place.track, step, place.direction, route)

    def names(self, positions: pd.DataFrame) -> "pd.Categorical[str]":
        """Each distinct place is looked up once."""
        steps = (positions["offset_m"] / _NAMED_EVERY_M).round().fillna(0)
        keys = positions[["track", "direction", "route"]].assign(step=steps)
        numbers = keys.groupby(list(keys), observed=True, dropna=False, sort=False).ngroup()
        distinct = plain_rows(keys[~numbers.duplicated()])
        labels = [
            self._label(track, int(step), direction, route or "") if track else OFF_TRACK.label
            for track, direction, route, step in distinct
        ]
        return pd.Categorical(labels).take(numbers.to_numpy())


def in_kmh(speed_mps: float | None) -> float | None:
    """Rounded as it is shown, so that a filter agrees with what the reader sees."""
    return None if speed_mps is None else round(speed_mps / KMH, 1)
