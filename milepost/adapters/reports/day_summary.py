"""A day at a glance: how much ran, and what is worth a closer look."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from milepost.adapters.reports.filters import Filters
from milepost.adapters.reports.report import (
    ReportSheet,
    SheetChart,
    TableReport,
    counted,
    local_time,
    plain_rows,
    table,
)
from milepost.adapters.reports.speeds import SpeedStudy
from milepost.adapters.reports.time_spans import spells_during
from milepost.adapters.reports.unsupervised import SupervisionGaps
from milepost.app.engine.alarm_spells import AlarmSpell
from milepost.app.progress import Progress, ignore
from milepost.app.replay.history import History
from milepost.units import DAY_S, KMH, Units

LISTED_OF_EACH = 10

_PERIODS_S = (60, 300, 600, 1800, 3600)
_MAX_PERIODS = 30


def day_summary(history: History, filters: Filters, progress: Progress = ignore) -> TableReport:
    """Of the last 24 hours of the stretch. Of the other filters, only the vehicles apply."""
    from_s, to_s = filters.span_s
    filters = Filters((max(from_s, to_s - DAY_S), to_s), filters.vehicles, zone=filters.zone)
    study = SpeedStudy(history, filters, progress)
    alarms = [s for s in spells_during(history, filters.span_s) if filters.concerns(s.alarm)]
    by_time, units = _by_time(study, alarms, filters), study.rules.units
    unanswered = sum(spell.acknowledged_s is None for spell in alarms)
    running = "No vehicle was seen to run with a known speed."
    if moving := len(np.unique(study.passes.vehicles)):
        distance = units.distance_text(1000 * by_time["distance_km"].sum())
        running = (
            f"{counted(moving, 'vehicle')} ran {distance} at a known speed. {study.findings_text()}"
        )
    stood = f"{counted(len(alarms), 'alarm')} stood" if alarms else "No alarm stood"
    summary = f"{running} {stood}{f', {unanswered:,} unacknowledged' if unanswered else ''}."
    sheets = [
        ReportSheet(
            "To look at",
            table(
                list(_to_look_at(study, alarms, units)),
                "what:text time:time vehicle:text detail:text",
            ),
            f"The {LISTED_OF_EACH} worst of each kind. Alarms and Speeds list them all.",
            SheetChart("bars", "Through the day", "start", ("vehicles_moving", "alarms"), by_time),
        ),
        ReportSheet(
            "By time",
            by_time,
            "The distance is what was run on the line with a known speed.",
            SheetChart("bars", f"Distance run, in {units.long_unit}", "start", ("distance_km",)),
        ),
        ReportSheet(
            "Not supervised",
            SupervisionGaps(history, filters.span_s, filters.vehicles).table(),
            "No alarm of that kind could have been raised for those vehicles during that time.",
            SheetChart("ranking", "Longest without supervision", "reason rules", ("duration_s",)),
        ),
    ]
    return filters.report("Summary of the day", history, sheets, summary)


def _by_time(study: SpeedStudy, alarms: Sequence[AlarmSpell], filters: Filters) -> pd.DataFrame:
    (from_s, to_s), passes = filters.span_s, study.passes
    period_s = next(s for s in _PERIODS_S if (to_s - from_s) / s <= _MAX_PERIODS)
    offset = local_time(from_s, filters.zone).utcoffset()
    first_s = from_s - (from_s + (offset.total_seconds() if offset else 0)) % period_s
    edges_s = np.arange(first_s, to_s + period_s, period_s)
    _, cell_from_m, cell_to_m = study.speeds.cells.extents(passes.cells.astype(np.int64))
    periods = ((passes.times_s - first_s) // period_s).astype(np.int64)
    moving = np.unique(passes.vehicles.astype(np.int64) * len(edges_s) + periods) % len(edges_s)
    columns = (
        edges_s[:-1],
        np.bincount(moving, minlength=len(edges_s))[:-1],
        (np.bincount(periods, cell_to_m - cell_from_m, len(edges_s))[:-1] / 1000).round(2),
        np.histogram([spell.alarm.raised_s for spell in alarms], edges_s)[0],
    )
    rows = list(zip(*columns, strict=True))
    return table(rows, "start:time vehicles_moving:count distance_km alarms:count")


def _to_look_at(
    study: SpeedStudy, alarms: Sequence[AlarmSpell], units: Units
) -> Iterator[tuple[object, ...]]:
    def worst(rows: pd.DataFrame, columns: str) -> list[tuple[Any, ...]]:
        return plain_rows(rows[columns.split()].head(LISTED_OF_EACH))

    def speed(kmh: float) -> str:
        return units.speed_text(kmh * KMH)

    gravest = sorted(alarms, key=lambda s: (-s.alarm.priority, s.acknowledged_s is not None))
    for alarm in (spell.alarm for spell in gravest[:LISTED_OF_EACH]):
        yield alarm.title, alarm.raised_s, alarm.key.subject, alarm.text
    for time, place, over, runs, limit in worst(
        study.exceeded, "worst_at place runs_over runs limit_kmh"
    ):
        detail = f"{place}: {over:,} of {runs:,} runs were over {speed(limit)}"
        yield "Limit often exceeded", time.timestamp(), "", detail
    for time, vehicle, place, from_kmh, rate in worst(
        study.harsh_braking, "time vehicle place from_kmh braking_mps2"
    ):
        detail = f"{place}: {rate:g} m/s² from {speed(from_kmh)}"
        yield "Harsh braking", time.timestamp(), vehicle, detail
    for place, before, since, lost_s in worst(study.slower, "place before_kmh since_kmh lost_s"):
        detail = f"{place}: {speed(since)} where it was {speed(before)}, losing {lost_s:g} s a run"
        yield "Become slower", None, "", detail
