"""Overspeed alarms, each at its worst moment, and where and by whom they gather."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from milepost.adapters.reports.filters import Filters, PositionFilter, in_kmh
from milepost.adapters.reports.report import ReportSheet, SheetChart, TableReport, counted, table
from milepost.adapters.reports.time_spans import (
    TimeSpan,
    part_of,
    positions,
    spells_during,
    with_progress,
)
from milepost.app.engine.alarms.alarm import Alarm
from milepost.app.engine.findings import Position
from milepost.app.engine.rule_set import RuleSet
from milepost.app.progress import Progress, ignore
from milepost.app.replay.hindsight.review import review_vehicles
from milepost.app.replay.hindsight.verdicts import AlarmJudge, AlarmOutcome
from milepost.app.replay.history import History
from milepost.app.supervision.overspeed import OVERSPEED
from milepost.track_profiles.ways import ExpectedWays
from milepost.units import KMH, Units

_COLUMNS = (
    "time:time vehicle:text route:text run:text place:text speed_kmh limit_kmh over_kmh "
    "raised:time duration_s hindsight:text hindsight_finds:text"
)
# Alarms this close together are read in one query, which is quicker than two.
_JOINED_WITHIN_S = 5.0
# Hindsight runs the engine again for each alarm, so only the worst are tested.
MAX_TESTED = 20


def overspeeds(history: History, filters: Filters, progress: Progress = ignore) -> TableReport:
    rules = history.centre_at(filters.span_s[0]).rules
    selection = PositionFilter(filters, history.line, rules.units)
    alarms = [
        spell.alarm
        for spell in spells_during(history, filters.span_s)
        if spell.alarm.key.kind == OVERSPEED.name
    ]
    worst = _worst_moments(history, alarms, filters.span_s, selection, part_of(progress, 0, 0.5))
    tested = sorted(worst, key=lambda alarm: -_over_mps(worst[alarm]))[:MAX_TESTED]
    verdicts = dict(
        _verdicts(history, {a: worst[a] for a in tested}, rules, part_of(progress, 0.5, 1))
    )
    rows = [
        (*_row(alarm, worst[alarm], selection), *verdicts.get(alarm, (None, None)))
        for alarm in alarms
        if alarm in worst
    ]
    each = table(rows, _COLUMNS)
    upheld = each[each["hindsight"].fillna("") != AlarmOutcome.NOT_BORNE_OUT]
    by_place, by_vehicle = (
        _grouped(upheld, "place", "vehicle"),
        _grouped(upheld, "vehicle", "place"),
    )
    summary = _summary(upheld, len(each) - len(upheld), rules.units)
    sheets = [
        ReportSheet(
            "Overspeeds",
            each,
            f"Each alarm, when furthest over the limit. Hindsight tests the worst {MAX_TESTED}.",
            SheetChart(
                "points",
                f"How far over the limit, in {rules.units.speed_unit}",
                "time",
                ("over_kmh",),
            ),
        ),
        ReportSheet(
            "By place",
            by_place,
            "Many vehicles at one place point to the limit or its sign.",
            SheetChart("ranking", "Places with most overspeeds", "place", ("overspeeds",)),
        ),
        ReportSheet(
            "By vehicle",
            by_vehicle,
            "One vehicle at many places points to it or its driver.",
            SheetChart("ranking", "Vehicles with most overspeeds", "vehicle", ("overspeeds",)),
        ),
    ]
    return filters.report("Overspeeds", history, sheets, summary)


def _summary(upheld: pd.DataFrame, refuted: int, units: Units) -> str:
    text = "No overspeed."
    if len(upheld):
        vehicles, places = (counted(upheld[noun].nunique(), noun) for noun in ("vehicle", "place"))
        text = f"{counted(len(upheld), 'overspeed')} by {vehicles} at {places}."
        if (top := upheld.nlargest(1, "over_kmh"))["over_kmh"].max() > 0:
            over = units.speed_text(top["over_kmh"].iloc[0] * KMH)
            text += f" The worst was {top['vehicle'].iloc[0]}, {over} over the limit."
    if refuted:
        text += f" That leaves out {counted(refuted, 'alarm')} that hindsight does not bear out."
    return text


def _verdicts(
    history: History, worst: Mapping[Alarm, Position], rules: RuleSet, progress: Progress
) -> Iterator[tuple[Alarm, tuple[str, str]]]:
    judge = AlarmJudge(ExpectedWays(history.line), rules)
    for count, (alarm, position) in enumerate(worst.items()):
        progress(count / len(worst))
        name, moment_s = position.vehicle, position.time_s
        review = review_vehicles(history, (moment_s, moment_s), {name: ()}, rules)[name]
        outcome, reason = judge.verdict(alarm, review)
        yield alarm, (outcome.value, reason)


def _worst_moments(
    history: History,
    alarms: Sequence[Alarm],
    span_s: TimeSpan,
    selection: PositionFilter,
    progress: Progress,
) -> dict[Alarm, Position]:
    """Only the seconds in which some alarm stood are read."""
    coming: dict[str, deque[Alarm]] = defaultdict(deque)
    for alarm in alarms:
        coming[alarm.key.subject].append(alarm)
    worst: dict[Alarm, Position] = {}
    for part_s in _joined(alarms, span_s):
        for position in with_progress(positions(history, part_s), span_s, progress):
            own = coming[position.vehicle]
            while own and own[0].end_s < position.time_s:
                own.popleft()
            if own and own[0].raised_s <= position.time_s and selection.keeps(position):
                so_far = worst.get(own[0])
                if _over_mps(position) > (_over_mps(so_far) if so_far else -math.inf):
                    worst[own[0]] = position
    return worst


def _joined(alarms: Sequence[Alarm], span_s: TimeSpan) -> Iterator[TimeSpan]:
    parts: list[list[float]] = []
    for alarm in alarms:
        if parts and alarm.raised_s <= parts[-1][1] + _JOINED_WITHIN_S:
            parts[-1][1] = max(parts[-1][1], alarm.end_s)
        else:
            parts.append([alarm.raised_s, alarm.end_s])
    return ((max(from_s, span_s[0]), min(to_s, span_s[1])) for from_s, to_s in parts)


def _over_mps(position: Position) -> float:
    if position.speed_mps is None or position.limit_mps is None:
        return -math.inf
    return position.speed_mps - position.limit_mps


def _row(alarm: Alarm, p: Position, selection: PositionFilter) -> tuple[object, ...]:
    speeds_kmh = map(in_kmh, (p.speed_mps, p.limit_mps, _over_mps(p)))
    lasted_s = None if alarm.active else round(alarm.end_s - alarm.raised_s, 1)
    who = p.time_s, p.vehicle, p.route, p.run, selection.place_name(p)
    return *who, *speeds_kmh, alarm.raised_s, lasted_s


def _grouped(each: pd.DataFrame, by: str, other: str) -> pd.DataFrame:
    groups = each.sort_values("over_kmh", ascending=False, kind="stable").groupby(by)
    figures = {
        "overspeeds": groups.size(),
        f"{other}s": groups[other].nunique(),
        "most_over_kmh": groups["over_kmh"].max(),
        "mean_over_kmh": groups["over_kmh"].mean().round(1),
        "duration_s": groups["duration_s"].sum(min_count=1).round(1),
        "worst_at": groups["time"].first(),
    }
    ranked = pd.DataFrame(figures).sort_values(["overspeeds", "most_over_kmh"], ascending=False)
    return ranked.reset_index()
