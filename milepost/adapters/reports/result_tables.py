"""The tables that an analysis writes: all of them, or none."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path

from milepost.adapters.files import replacing
from milepost.adapters.tables.writing import TableWriter, number_cells, text_cell
from milepost.app.crossings.closures import Closure
from milepost.app.engine.alarm_spells import AlarmSpell, spells
from milepost.app.engine.alarms.alarm import Alarm
from milepost.app.engine.findings import AlarmChange, Finding, Position, Refusal
from milepost.errors import BadInput
from milepost.units import KMH, iso_time

HEADERS = {
    "positions": "time vehicle track offset_m lat lon speed_kmh limit_kmh quality",
    "rejected": "time vehicle reason",
    "separations": "time vehicle ahead gap_m needed_m approximate",
    "alarms": "kind level subject other raised cleared text worst_text",
    "closures": "crossing start end duration_s trains degraded",
}
_HINDSIGHT_COLUMNS = (
    "track_probability offset_sd_m speed_sd_kmh acceleration_mps2 acceleration_sd_mps2"
)

_time = lru_cache(maxsize=8)(iso_time)  # A fleet's rows share their times.


class ResultTables:
    def __init__(self, folder: Path, files: ExitStack, hindsight: bool = False) -> None:
        """With `hindsight`, the positions are those given to `add_smoothed`."""
        self._files, self._hindsight = files, hindsight
        self._changes: list[AlarmChange] = []
        self._tables = {path.stem: self._open(path) for path in table_paths(folder)}
        self.qualities: Counter[str] = Counter()
        self.refusals: Counter[str] = Counter()

    def add(self, finding: Finding | Closure) -> None:
        if isinstance(finding, Position):
            self._add_position(finding)
        elif isinstance(finding, Refusal):
            self.refusals[finding.reason] += 1
            self._tables["rejected"].write((_time(finding.time_s), finding.vehicle, finding.reason))
        elif isinstance(finding, AlarmChange):
            self._changes.append(finding)
        elif isinstance(finding, Closure):
            self._add_closure(finding)

    def add_smoothed(self, p: Position) -> None:
        """A fix that belongs to no run is as it was live, and has no figures of doubt."""
        from milepost.app.replay.hindsight.runs import HindsightPosition  # Slow to import.

        figures: tuple[float | None, ...] = (None,) * len(_HINDSIGHT_COLUMNS.split())
        if isinstance(p, HindsightPosition):
            acceleration = p.acceleration_mps2, p.acceleration_sd_mps2
            figures = p.track_probability, p.offset_sd_m, _kmh(p.speed_sd_mps), *acceleration
        self._tables["positions"].write_cells(*_position_cells(p), number_cells(*figures))

    def finish(self, still_active: Iterable[Alarm] = ()) -> list[AlarmSpell]:
        found = spells(self._changes, still_active)
        for spell in found:
            self._tables["alarms"].write(alarm_row(spell.alarm))
        return found

    def _add_position(self, p: Position) -> None:
        self.qualities[p.quality] += 1
        if not self._hindsight:
            self._tables["positions"].write_cells(*_position_cells(p))
        if gap := p.gap:
            approximate = "yes" if gap.approximate else "no"
            who = _time(p.time_s), text_cell(p.vehicle), text_cell(gap.ahead)
            gaps_m = number_cells(gap.gap_m, gap.needed_m)
            self._tables["separations"].write_cells(*who, gaps_m, approximate)

    def _add_closure(self, c: Closure) -> None:
        times = iso_time(c.start_s), None if c.end_s is None else iso_time(c.end_s)
        degraded = "yes" if c.degraded else "no"
        self._tables["closures"].write((c.crossing, *times, c.duration_s, c.trains, degraded))

    def _open(self, path: Path) -> TableWriter:
        scratch = self._files.enter_context(replacing(path))
        file = self._files.enter_context(scratch.open("w", encoding="utf-8", newline=""))
        more = _HINDSIGHT_COLUMNS if self._hindsight and path.stem == "positions" else ""
        return TableWriter(file, f"{HEADERS[path.stem]} {more}".split())


def table_paths(folder: Path) -> list[Path]:
    return [folder / f"{name}.csv" for name in HEADERS]


@contextmanager
def result_tables(folder: Path, hindsight: bool = False) -> Iterator[ResultTables]:
    with result_files(folder) as files:
        yield ResultTables(folder, files, hindsight)


@contextmanager
def result_files(folder: Path) -> Iterator[ExitStack]:
    """A stack on which to enter `replacing` for each file. A failure leaves no new folder."""
    if folder.exists() and not folder.is_dir():
        raise BadInput("is a file; the tables need a folder", folder)
    made = not folder.exists()
    try:
        with ExitStack() as files:
            yield files
    except BaseException:
        if made and folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()
        raise


def alarm_row(alarm: Alarm) -> tuple[str | None, ...]:
    kind, subject, other = alarm.key
    cleared = None if alarm.cleared_s is None else iso_time(alarm.cleared_s)
    texts = alarm.text, alarm.worst_text
    return kind, alarm.level, subject, other, iso_time(alarm.raised_s), cleared, *texts


def _position_cells(p: Position) -> tuple[str, ...]:
    track, offset_m, _ = p.place or ("", None, 0)
    numbers = number_cells(offset_m, p.lat, p.lon, _kmh(p.speed_mps), _kmh(p.limit_mps))
    return _time(p.time_s), text_cell(p.vehicle), text_cell(track), numbers, p.quality


def _kmh(speed_mps: float | None) -> float | None:
    return None if speed_mps is None else round(speed_mps / KMH * 10) / 10
