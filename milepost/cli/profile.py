"""`milepost profile`."""

import getpass
import time
from contextlib import closing
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import App, Parameter, validators

from milepost.cli.flags import DEFAULT_RULES, FeedUrls, LinePath, RuleFlags, Zone
from milepost.cli.stopping import stop_request
from milepost.cli.terminal_output import notify, say
from milepost.errors import BadInput, MilepostError

if TYPE_CHECKING:
    from milepost.app.desk import Desk
    from milepost.track_profiles.line import Line
    from milepost.track_profiles.profile import SpeedProfile

profile = App(name="profile", help="Check, compare, sign and deploy speed profiles.")

_Seconds = Annotated[float, Parameter(validator=validators.Number(gte=0, lte=30 * 86_400))]


@profile.command
def check(table: Path, /, *, line: LinePath, tz: Zone = None) -> None:
    """List a profile's problems. It exits 2 if any of them blocks a release."""
    railway = _line(line)
    _require_sound(railway, _read(table, tz), table)
    say("It can be released.")


@profile.command
def diff(old: Path, new: Path | None = None, /, *, line: LinePath, tz: Zone = None) -> None:
    """Say what differs between two tables or bundles; with one, from the line's own limits."""
    from milepost.app.profiles.difference import difference

    railway = _line(line)
    before = _read(old, tz) if new else railway.profile
    changes = difference(railway, before, _read(new or old, tz))
    for change in changes:
        say(f"{'RAISED ' if change.raised else 'lowered'} {change.text}")
    if not changes:
        say("No limit differs.")


@profile.command(version_flags=[])
def sign(
    table: Path,
    /,
    *,
    line: LinePath,
    key: Path,
    version: int,
    out: Path,
    since: Path | None = None,
    confirm_raised: bool = False,
    author: str | None = None,
    approver: str = "",
    comment: str = "",
    urgent: bool = False,
    expires_days: Annotated[float, Parameter(validator=validators.Number(gt=0, lte=3650))] = 30,
    tz: Zone = None,
) -> None:
    """Check a profile, and sign it as a bundle.

    Args:
        table: A table of limits, or an earlier bundle to roll back to.
        key: A signing.key from `milepost keygen`.
        version: Higher than any before.
        out: The bundle to write.
        since: The table or bundle in force. Limits raised over it then need --confirm-raised.
        confirm_raised: You have read the list of raised limits, and mean each.
        author: Otherwise this user.
        approver: The second person, where the rules ask for one.
        comment: Why it changed.
        urgent: Vehicles activate it at once, and not at their next standstill.
        expires_days: For how long it may be installed.
    """
    from milepost.adapters.deployment.bundle_file import write_bundle
    from milepost.adapters.deployment.keys import read_signing_key
    from milepost.app.deployment import bundle
    from milepost.app.deployment.versions import Version
    from milepost.app.profiles.difference import difference
    from milepost.track_profiles.profile import SpeedProfile

    railway, limits, now_s = _line(line), _read(table, tz), time.time()
    _require_sound(railway, limits, table)
    before = _read(since, tz) if since else railway.profile
    raised = [change for change in difference(railway, before, limits, now_s) if change.raised]
    for change in raised:
        notify(f"Raised: {change.text}")
    if raised and since and not confirm_raised:
        raise BadInput("raises the limits above; if you mean each, add --confirm-raised", table)
    released = Version(
        profile=SpeedProfile(limits.stretches, version),
        author=author or _user(),
        time_s=now_s,
        comment=comment,
        approver=approver,
    )
    if approver and not released.seconded:
        raise BadInput("--approver must be somebody other than the author")
    signed = bundle.sign(released, railway.network, read_signing_key(key), expires_days, urgent)
    write_bundle(out, signed)
    say(f"Signed version {version} as {out}.")


@profile.command
def deploy(
    bundle: Path,
    /,
    *,
    line: LinePath,
    feed: FeedUrls,
    record: str,
    first_wave: Annotated[int, Parameter(validator=validators.Number(gte=0, lte=5000))] = 3,
    halt_percent: Annotated[float, Parameter(validator=validators.Number(gte=0, lte=100))] = 20,
    listen: _Seconds = 12,
    timeout: _Seconds = 3600,
    rule_flags: RuleFlags = DEFAULT_RULES,
) -> None:
    """Run the centre until a bundle is rolled out. It exits 1 unless every vehicle runs it.

    Args:
        record: The centre's record, which no other centre may be using.
        first_wave: How many vehicles try it before the rest; 0 for all at once.
        halt_percent: It halts when more than this share have failed.
        listen: Seconds in which to hear the fleet first.
        timeout: Seconds after which to leave the rest to the next centre on this record.
    """
    from milepost.adapters.deployment.bundle_file import open_bundle
    from milepost.app.deployment.bundle import short_id, unpack
    from milepost.app.messages import Deploy
    from milepost.cli.desks import live_desk

    setup = rule_flags.setup(line)
    with open_bundle(bundle) as content:
        unpack(content).bundle.require_fit(setup.line.network, time.time())
    with closing(live_desk(setup, record, feed)) as desk:
        time.sleep(listen)
        command = Deploy(
            time_s=time.time(),
            by=_user(),
            bundle=content,
            waves=(first_wave,) if first_wave else (),
            halt_share=halt_percent / 100,
        )
        begun = desk.snapshot().deployment.rollout
        if not (begun and begun.bundle == short_id(content)):
            desk.submit([command]).result()
        _follow(desk, short_id(content), time.monotonic() + timeout)


@profile.command
def status(record: str, /, *, json: bool = False) -> None:
    """Say where the roll-out stands at the end of a record, which may be in use.

    Args:
        json: For scripts.
    """
    from milepost.adapters.record.history import open_history
    from milepost.units import iso_time

    with open_history(record) as history:
        now = history.centre_at(history.end_s() + 1).snapshot()
    rollout, number = now.deployment.rollout, now.deployment.version.number
    transfers = rollout.transfers if rollout else {}
    vehicles = [
        {
            "vehicle": name,
            "profile_version": unit.status.profile_version,
            "state": transfers[name].stage if rollout else None,
            "reason": transfers[name].reason if rollout else "",
            "heard": iso_time(unit.heard_s),
        }
        for name, unit in sorted(now.deployment.units.items())
    ]
    if json:
        facts = {"time": iso_time(now.time_s), "profile_version": number}
        say(dumps({**facts, "rollout": rollout and rollout.phase, "vehicles": vehicles}))
        return
    say(f"At {iso_time(now.time_s)}: {rollout.summary() if rollout else 'nothing is deployed'}.")
    for row in vehicles:
        facts_text = (row["vehicle"], f"runs {row['profile_version']}", row["state"], row["reason"])
        say("  ".join(str(text) for text in facts_text if text))


def _follow(desk: "Desk", bundle: str, until_s: float) -> None:
    from milepost.app.deployment.rollout import Phase, Stage

    stop, told = stop_request(), ""
    while not stop.wait(0.25):
        deployment = desk.snapshot().deployment
        if (rollout := deployment.rollout) and rollout.bundle == bundle:
            if rollout.summary() != told:
                notify(told := rollout.summary())
            if set(rollout.tally()) == {Stage.ACTIVE}:
                say(f"All {len(rollout.transfers)} vehicles run version {rollout.version}.")
                return
            if rollout.phase is not Phase.RUNNING or (rollout.transfers and not rollout.under_way):
                break
        elif deployment.rejection and deployment.rejection.bundle == bundle:
            raise BadInput(deployment.rejection.reason)
        if time.monotonic() > until_s:
            break
    raise MilepostError("not every vehicle runs it; `milepost profile status` says why")


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "operator"


def _line(path: Path) -> "Line":
    from milepost.adapters.lines.reading import read_line

    return read_line(path, notify)


def _read(path: Path, tz: str | None) -> "SpeedProfile":
    from milepost.adapters.deployment.bundle_file import is_bundle, open_bundle
    from milepost.adapters.profiles.table import read_profile
    from milepost.adapters.tables.options import TableOptions
    from milepost.app.deployment.bundle import unpack

    if not is_bundle(path):
        return read_profile(path, None, TableOptions(tz=tz), notify)
    with open_bundle(path) as content:
        return unpack(content).bundle.version.profile


def _require_sound(line: "Line", limits: "SpeedProfile", source: Path) -> None:
    from milepost.app.profiles.checks import check

    problems = check(line, limits, time.time())
    for problem in problems:
        notify(f"{'Error' if problem.blocks else 'Warning'}: {problem.text}")
    if blocking := sum(problem.blocks for problem in problems):
        raise BadInput(f"cannot be released, for {blocking} of the problems above", source)
