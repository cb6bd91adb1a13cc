"""`milepost analyse`."""

from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from milepost.cli.flags import DEFAULT_LOGS, DEFAULT_RULES, LinePath, LogFlags, RuleFlags, log_paths
from milepost.cli.terminal_output import notify, progress_bar, say


def analyse(
    log: str,
    /,
    *more_logs: str,
    line: LinePath,
    out: Path,
    record: str | None = None,
    rule_flags: RuleFlags = DEFAULT_RULES,
    log_flags: LogFlags = DEFAULT_LOGS,
) -> None:
    """Run the engine over logs at full speed, and write its tables.

    Args:
        log: CSV, xlsx, JSON Lines, NMEA, GPX or GTFS-Realtime, gzipped or not.
        more_logs: Others, which are merged with it by time.
        out: The folder for positions, rejected, separations, alarms and closures, as CSV.
        record: A new record to write as well, for replay and reports.
    """
    from milepost.adapters import analysis
    from milepost.adapters.reports.result_tables import result_tables

    logs, options = log_paths([log, *more_logs]), log_flags.options()
    setup = rule_flags.setup(line, log_flags.tz)
    with ExitStack() as stack:
        tables = stack.enter_context(result_tables(out))
        kept = None
        if record:
            from milepost.adapters.record.creating import new_record

            kept = stack.enter_context(new_record(record))
        centre = analysis.analyse(
            setup,
            logs,
            options,
            record=kept,
            on_finding=tables.add,
            notify=notify,
            progress=stack.enter_context(progress_bar("Analysing")),
        )
        spells = tables.finish(centre.snapshot().alarms)
    say(_counted("Fixes accepted", tables.qualities))
    say(_counted("Fixes refused", tables.refusals))
    say(_counted("Alarms", Counter(s.alarm.key.kind for s in spells if s.alarm.priority)))


def _counted(title: str, counts: Counter[str]) -> str:
    parts = ", ".join(f"{count:,} {name}" for name, count in counts.most_common(6))
    return f"{title}: {counts.total():,}" + (f" ({parts})" if parts else "")
