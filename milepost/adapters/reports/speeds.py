"""Speeds by place, and the places and moments that stand out."""

from functools import cached_property

import numpy as np
import pandas as pd

from milepost.adapters.reports.filters import Filters, PositionFilter, in_kmh
from milepost.adapters.reports.report import (
    ReportSheet,
    SheetChart,
    TableReport,
    counted,
    local_time,
    table,
)
from milepost.app.profiles.courses import both_ways, courses
from milepost.app.profiles.wording import DIRECTION_NAMES
from milepost.app.progress import Progress, ignore
from milepost.app.replay.history import History
from milepost.app.replay.speeds import trends
from milepost.app.replay.speeds.by_place import SpeedsByPlace, counts, percentiles
from milepost.app.replay.speeds.cells import CELL_M
from milepost.app.replay.speeds.harsh_braking import WINDOW_S, HarshBrakingFinder, harsh_mps2
from milepost.app.replay.speeds.passes import INTERPOLATED_S
from milepost.app.replay.speeds.position_arrays import COLUMNS
from milepost.app.supervision.settings import OverspeedRules
from milepost.units import DAY_S, KMH

_WHERE = "place:text track:text direction:text from_m to_m"
_PERCENTILES = {"p5": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95, "max": 100}


class SpeedStudy:
    """One reading of the record, from which each table is made when it is first asked for."""

    def __init__(self, history: History, filters: Filters, progress: Progress) -> None:
        self._line, self._filters = history.line, filters
        self.rules = history.centre_at(filters.span_s[0]).rules
        self._selection = selection = PositionFilter(filters, history.line, self.rules.units)
        # Leaving out fixes by place or speed would join those either side into a false step.
        columns = {*COLUMNS, *selection.vehicle_columns}
        parts = history.position_frames(*filters.span_s, sorted(columns), progress)
        self._braking = HarshBrakingFinder(history.line.network, harsh_mps2(self.rules))
        self.speeds = SpeedsByPlace(
            history.line.network, map(selection.of_vehicles, parts), self._braking.add
        )
        self.passes = passes = self.speeds.passes
        if filters.speed_kmh:
            self.passes = passes.take(filters.speed_kmh.mask((passes.speeds_mps / KMH).round(1)))

    @cached_property
    def since_s(self) -> float:
        """Where a later period begins, to be compared with all before: the last day, or half."""
        times_s = self.passes.times_s
        if not len(times_s):
            return self._filters.span_s[0]
        return float(max(times_s.max() - DAY_S, (times_s.min() + times_s.max()) / 2))

    @cached_property
    def by_place(self) -> pd.DataFrame:
        cells, passes = self.speeds.cells, self.passes
        numbers = passes.distinct_cells()
        legs, from_m, to_m = cells.extents(numbers)
        speeds_mps = percentiles(passes, numbers, list(_PERCENTILES.values()))
        runs = counts(passes, numbers)
        firsts = np.cumsum(runs) - runs
        limits_mps = np.fmax.reduceat(passes.limits_mps, firsts).astype(float)
        intervals_s = np.add.reduceat(passes.intervals_s, firsts, dtype=float) / runs
        ways = [cells.legs[leg] for leg in legs.tolist()]
        texts = {
            "place": [self._selection.name(place) for place in cells.middles(numbers)],
            "track": [way.track for way in ways],
            "direction": [DIRECTION_NAMES[way.direction] for way in ways],
        }
        figures = {
            "from_m": from_m,
            "to_m": to_m.round(1),
            "runs": runs,
            "limit_kmh": (limits_mps / KMH).round(1),
            **{
                f"{n}_kmh": (row / KMH).round(1)
                for n, row in zip(_PERCENTILES, speeds_mps, strict=True)
            },
            "fix_interval_s": intervals_s.round(1),
        }
        rows = pd.DataFrame(texts, dtype="string").assign(**figures).set_index(numbers)
        return self._selection.at_place(rows)

    @cached_property
    def exceeded(self) -> pd.DataFrame:
        tolerance_mps = self.rules.section(OverspeedRules).tolerance_kmh * KMH
        rows = [
            (
                *self._where(e.where),
                in_kmh(e.limit_mps),
                e.runs,
                e.runs_over,
                round(100 * e.runs_over / e.runs, 1),
                e.vehicles_over,
                in_kmh(e.median_over_mps),
                in_kmh(e.most_over_mps),
                round(e.most_over_s),
            )
            for e in trends.habitual_excesses(self.speeds.cells, self.passes, tolerance_mps)
        ]
        columns = (
            "limit_kmh runs:count runs_over:count over_percent vehicles_over:count "
            "median_over_kmh most_over_kmh worst_at:time"
        )
        return self._ranked(table(rows, f"{_WHERE} {columns}"), "runs_over")

    @cached_property
    def harsh_braking(self) -> pd.DataFrame:
        names = list(self.speeds.vehicle_numbers)
        rows = [
            (
                b.time_s,
                names[b.vehicle],
                self._selection.name(b.place),
                b.place.track,
                round(b.place.offset_m),
                in_kmh(b.from_mps),
                in_kmh(b.to_mps),
                round(b.end_s - b.time_s, 1),
                round(b.hardest_mps2, 1),
            )
            for b in self._braking.finish()
            if self._filters.speed_kmh.mask(np.array(in_kmh(b.from_mps)))
        ]
        columns = "place:text track:text offset_m from_kmh to_kmh duration_s braking_mps2"
        return self._ranked(table(rows, f"time:time vehicle:text {columns}"), "braking_mps2")

    @cached_property
    def slower(self) -> pd.DataFrame:
        rows = [
            (
                *self._where(s.where),
                in_kmh(s.before_mps),
                in_kmh(s.since_mps),
                *s[3:5],
                round(s.lost_s, 1),
            )
            for s in trends.slower_stretches(self.speeds.cells, self.passes, self.since_s)
        ]
        columns = "before_kmh since_kmh runs_before:count runs_since:count lost_s"
        return self._ranked(table(rows, f"{_WHERE} {columns}"), "lost_s")

    def findings_text(self) -> str:
        exceeded, harsh, slower = map(len, (self.exceeded, self.harsh_braking, self.slower))
        sentences = (
            exceeded and f"The limit was habitually exceeded at {counted(exceeded, 'place')}.",
            harsh and f"Vehicles braked harshly {counted(harsh, 'time')}.",
            slower and f"{counted(slower, 'stretch', 'stretches')} became slower.",
        )
        return " ".join(each for each in sentences if each) or "Nothing in their speeds stands out."

    def busiest_chart(self) -> SheetChart:
        course = self.speeds.busiest(both_ways(courses(self._line, self.rules.units)))
        numbers, along_m = self.speeds.cells.along(course.legs)
        rows = self.by_place.reindex(numbers).assign(distance_km=along_m / 1000)
        shown = "median_kmh", "limit_kmh", "p5_kmh", "p95_kmh"
        return SheetChart("lines", f"The busiest way: {course.title}", "distance_km", shown, rows)

    def _where(self, cells: trends.CellRange) -> tuple[object, ...]:
        (middle,) = self.speeds.cells.middles(np.array([cells.worst_cell]))
        way = cells.leg.track, DIRECTION_NAMES[cells.leg.direction]
        return self._selection.name(middle), *way, cells.from_m, round(cells.to_m, 1)

    def _ranked(self, rows: pd.DataFrame, by: str) -> pd.DataFrame:
        rows = self._selection.at_place(rows)
        return rows.sort_values(by, ascending=False, kind="stable", ignore_index=True)


def speeds(history: History, filters: Filters, progress: Progress = ignore) -> TableReport:
    study = SpeedStudy(history, filters, progress)
    rules, since = study.rules, f"{local_time(study.since_s, filters.zone):%Y-%m-%d %H:%M}"
    tolerance = rules.units.speed_text(rules.section(OverspeedRules).tolerance_kmh * KMH)
    sheets = [
        ReportSheet(
            "By place",
            study.by_place.reset_index(drop=True),
            f"Each run counts once in each {rules.units.distance_text(CELL_M)}. Where fixes "
            f"were over {INTERPOLATED_S:g} s apart, its speed is the mean between them.",
            study.busiest_chart(),
        ),
        ReportSheet(
            "Limits exceeded",
            study.exceeded,
            f"Where at least {trends.HABIT_RUNS} runs, and {trends.HABIT_SHARE:.0%} of all, were "
            f"{tolerance} or more over the limit.",
            SheetChart("ranking", "Most runs over the limit", "place track", ("runs_over",)),
        ),
        ReportSheet(
            "Harsh braking",
            study.harsh_braking,
            f"At least {harsh_mps2(rules):g} m/s² for {WINDOW_S:g} s, midway between service and "
            "emergency braking. It cannot be seen where fixes are over 6 s apart.",
            SheetChart("points", "Harsh braking, in m/s²", "time", ("braking_mps2",)),
        ),
        ReportSheet(
            "Become slower",
            study.slower,
            f"Runs since {since} against those before. Lost is the time that the median run loses.",
            SheetChart("ranking", "Most time lost by each run", "place track", ("lost_s",)),
        ),
    ]
    summary = "No vehicle was seen to run with a known speed."
    if len(study.by_place):
        covered = rules.units.distance_text(
            (study.by_place["to_m"] - study.by_place["from_m"]).sum()
        )
        summary = (
            f"Runs covered {covered} of track, counting each direction. {study.findings_text()}"
        )
    return filters.report("Speeds by place", history, sheets, summary)
