"""Running the engine over a log, with its record and tables written on another core."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from msgspec import msgpack

from milepost.adapters.analysis.child_process import ChildProcess
from milepost.adapters.analysis.engine_run import EngineBatch, EngineOutcome, run_engine
from milepost.adapters.analysis.prepared_log import PreparedLog
from milepost.app.crossings.closure_log import find_closures
from milepost.app.crossings.closures import Closure
from milepost.app.crossings.messages import CrossingEvent
from milepost.app.crossings.plan import plan_of
from milepost.app.engine.findings import Finding, Position
from milepost.app.features import FEATURES
from milepost.app.progress import Notify, Progress, ignore
from milepost.errors import BadInput

if TYPE_CHECKING:
    from milepost.adapters.record.record import Record

LONG_LOG_ENTRIES = 30_000
"""A shorter log is done in about the time that it takes to start another process."""


def engine_process() -> ChildProcess:
    return ChildProcess(run_engine.__module__)


def begin_record(log: PreparedLog, record: Record) -> None:
    from milepost.adapters.record.resuming import begin  # SQLAlchemy is slow to import.

    begin(record, log.setup, log.start_s)


def _decoder(kind: Any) -> Callable[[bytes], list[Any]]:
    return msgpack.Decoder(list[kind]).decode


def _pass_on_smoothed(batch: EngineBatch, on_hindsight: Callable[[Position], None]) -> None:
    from milepost.app.replay.hindsight.runs import HindsightPosition  # SciPy is slow to import.

    for position in _decoder(Position | HindsightPosition)(batch.smoothed):
        on_hindsight(position)


def _cache(record: Record, after_seq: int, *, to_end: bool) -> int:
    from milepost.adapters.record.position_cache import cache_segments  # Slow to import.

    return cache_segments(record, after_seq, to_end=to_end)


def analyse(
    log: PreparedLog,
    *,
    record: Record | None = None,
    on_finding: Callable[[Finding | Closure], None] = ignore,
    on_hindsight: Callable[[Position], None] | None = None,
    cache_positions: bool = False,
    child: ChildProcess | None = None,
    notify: Notify = ignore,
    progress: Progress = ignore,
) -> EngineOutcome:
    """The record must have been begun. Closures come last among the findings.

    `on_hindsight` is given each accepted fix once more, placed with the later fixes too.
    `child` is an `engine_process` that was started while the log was being read.
    """
    decode, share = _decoder(FEATURES.union(Finding)), 0.0
    run = partial(run_engine, log, record is not None, on_hindsight is not None)
    is_long = len(log.entries) >= LONG_LOG_ENTRIES
    results = (child or engine_process()).run(run, lambda: progress(share)) if is_long else run()
    cached_seq = 0
    with closing(results):
        while isinstance(result := next(results), EngineBatch):
            for finding in () if on_finding is ignore else decode(result.findings):
                on_finding(finding)
            if on_hindsight:
                _pass_on_smoothed(result, on_hindsight)
            if record and result.pages:
                record.append(result.pages)
                if is_long and cache_positions:
                    cached_seq = _cache(record, cached_seq, to_end=False)
            progress(share := result.share)
    if record and is_long and cache_positions:
        _cache(record, cached_seq, to_end=True)
    tally, plan = result.tally, plan_of(log.setup.line)
    for notice in tally.notices:
        notify(notice)
    events = tally.events
    unrelated = sum(isinstance(e, CrossingEvent) and not plan.concerned(e) for e in events)
    if not tally.accepted and unrelated == len(events) > 0:
        raise BadInput("its events concern no crossing of this line", log.name)
    if not tally.placed and (tally.accepted or not events):
        raise BadInput(tally.why_not_placed(log.setup.line, log.setup.rules.units), log.name)
    if unrelated:
        notify(f"{unrelated:,} events concern no crossing of this line.")
    for closure in find_closures(plan, events).closures:
        on_finding(closure)
    return result
