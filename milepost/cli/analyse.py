"""`milepost analyse`."""

from collections import Counter
from contextlib import ExitStack, closing
from pathlib import Path

from milepost.cli.flags import DEFAULT_LOGS, DEFAULT_RULES, LinePath, LogFlags, RuleFlags, log_paths
from milepost.cli.terminal_output import notify, progress_bar, say

_LONG_LOG_BYTES = 4 << 20
"""Such a log will need a process for the engine, which can start up while the log is read."""


def analyse(
    log: str,
    /,
    *more_logs: str,
    line: LinePath,
    out: Path,
    record: str | None = None,
    hindsight: bool = False,
    rule_flags: RuleFlags = DEFAULT_RULES,
    log_flags: LogFlags = DEFAULT_LOGS,
) -> None:
    """Run the engine over logs at full speed, and write its tables.

    Args:
        log: CSV, xlsx, Parquet, JSON Lines, NMEA, GPX, GTFS-Realtime or HFP, gzipped or not.
        more_logs: Others, which are merged with it by time.
        out: The folder for positions, rejected, separations, alarms and closures, as CSV.
        record: A new record to write as well, for replay and reports.
        hindsight: Place each fix of positions.csv with the later fixes too. The other tables and
            the record stay as a dispatcher would have seen them.
    """
    from milepost.adapters.analysis import running
    from milepost.adapters.analysis.prepared_log import PreparedLog
    from milepost.adapters.files import require_apart
    from milepost.adapters.reports.result_tables import result_tables, table_paths

    log_flags = log_flags.within(line)
    logs, options = log_paths([log, *more_logs]), log_flags.options()
    for target in (*table_paths(out), *([Path(record)] if record else [])):
        require_apart(target, *logs, line, rule_flags.profile, rule_flags.rules)
    setup = rule_flags.setup(line, log_flags.tz)
    with ExitStack() as stack:
        child = None
        if any(path.is_file() and path.stat().st_size > _LONG_LOG_BYTES for path in logs):
            child = stack.enter_context(closing(running.engine_process()))
        tables = stack.enter_context(result_tables(out, hindsight))
        kept = None
        if record:
            from milepost.adapters.record.creating import new_record

            kept = stack.enter_context(new_record(record))
        with progress_bar("Reading") as progress:
            prepared = PreparedLog.read(setup, logs, options, notify, progress)
        stack.callback(prepared.close)
        if kept:
            running.begin_record(prepared, kept)
        outcome = running.analyse(
            prepared,
            record=kept,
            on_finding=tables.add,
            on_hindsight=tables.add_smoothed if hindsight else None,
            cache_positions=True,
            child=child,
            notify=notify,
            progress=stack.enter_context(progress_bar("Analysing")),
        )
        spells = tables.finish(outcome.alarms)
    if warning := outcome.tally.mostly_refused():
        say(warning)
    say(_counted("Fixes accepted", tables.qualities))
    say(_counted("Fixes refused", tables.refusals))
    say(_counted("Alarms", Counter(s.alarm.key.kind for s in spells if s.alarm.priority)))


def _counted(title: str, counts: Counter[str]) -> str:
    parts = ", ".join(f"{count:,} {name}" for name, count in counts.most_common(6))
    return f"{title}: {counts.total():,}" + (f" ({parts})" if parts else "")
