"""`milepost vehicle`."""

import time
from contextlib import ExitStack, closing
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import App, Parameter

from milepost.cli.flags import LinePath
from milepost.cli.stopping import stop_request
from milepost.cli.terminal_output import notify, say
from milepost.errors import BadInput
from milepost.units import iso_time

if TYPE_CHECKING:
    from milepost.adapters.deployment.gnss_sensor import GnssSensor
    from milepost.app.onboard.link import Link
    from milepost.app.onboard.unit import OnboardUnit

vehicle = App(name="vehicle", help="The on-board unit, and the profile that it holds.")

Trust = Annotated[
    tuple[Path, ...], Parameter(help="A trust.pub. Give it again for each key to be trusted.")
]
State = Annotated[Path, Parameter(help="The folder in which the vehicle keeps its profile.")]

_STEP_S = 0.05


@vehicle.command
def install(bundle: Path, /, *, line: LinePath, trust: Trust, state: State) -> None:
    """Install a bundle by hand, as in a depot. It is active at once."""
    from milepost.adapters.deployment.bundle_file import open_bundle
    from milepost.adapters.deployment.keys import read_trust
    from milepost.adapters.deployment.state_folder import StateFolder
    from milepost.adapters.lines.reading import read_line
    from milepost.app.onboard.installation import Installation

    railway, trusted = read_line(line, notify), read_trust(trust)
    with open_bundle(bundle) as content, StateFolder(state).claimed() as store:
        installation = Installation(railway, trusted, store)
        if installation.fault:
            notify(f"{state}: {installation.fault}.")
        if installation.stage(content, time.time()):
            installation.activate()
            say(f"Version {installation.profile.version} is active.")
        else:
            say(f"Version {installation.profile.version} is active already.")


@vehicle.command
def status(*, state: State, json: bool = False) -> None:
    """Say which version a vehicle runs. 0 means that none is installed.

    Args:
        json: For scripts.
    """
    from milepost.adapters.deployment.state_folder import StateFolder
    from milepost.app.deployment.bundle import Refused, Signed, short_id, unpack
    from milepost.app.onboard.store import Slot

    if not state.exists():
        raise BadInput("there is no such folder; `milepost vehicle install` makes it", state)

    def stored(slot: Slot) -> Signed | None:
        try:
            return unpack(content) if (content := StateFolder(state).read(slot)) else None
        except Refused as refusal:
            raise BadInput(refusal.cause, state / slot) from None

    active, staged = stored(Slot.ACTIVE), stored(Slot.STAGED)
    version = active.bundle.version if active else None
    facts = {
        "profile_version": version.number if version else 0,
        "staged_version": staged.bundle.version.number if staged else None,
        "author": version and version.author,
        "approver": version and version.approver,
        "comment": version and version.comment,
        "released": version and iso_time(round(version.time_s)),
        "line": active and active.bundle.line,
        "key": active and short_id(active.key),
    }
    lines = (f"{k.replace('_', ' ')}: {v}" for k, v in facts.items() if v not in (None, ""))
    say(dumps(facts) if json else "\n".join(lines))


@vehicle.command
def run(
    *,
    line: LinePath,
    link: str,
    name: str,
    trust: Trust,
    state: State,
    sensors: str | None = None,
) -> None:
    """Run the on-board unit: report to the centre, and take profiles from it.

    Args:
        link: To the centre: a serial://, mqtt:// or mqtts:// URL.
        name: The vehicle's, as the centre knows it.
        sensors: A feed URL for its GNSS receiver. Without it, the vehicle is taken to stand.
    """
    from milepost.adapters.deployment.gnss_sensor import GnssSensor
    from milepost.adapters.deployment.keys import read_trust
    from milepost.adapters.deployment.state_folder import StateFolder
    from milepost.adapters.lines.reading import read_line
    from milepost.adapters.links.schemes import open_link
    from milepost.app.onboard.unit import OnboardUnit
    from milepost.app.timed import MAX_NAME_CHARACTERS

    if not (0 < len(name) <= MAX_NAME_CHARACTERS and name.isprintable()):
        raise BadInput(f"--name must have 1 to {MAX_NAME_CHARACTERS} printable characters")
    railway, trusted = read_line(line, notify), read_trust(trust)
    with ExitStack() as held:
        store = held.enter_context(StateFolder(state).claimed())
        radio = held.enter_context(closing(open_link(link, name)))
        gnss = held.enter_context(closing(GnssSensor(sensors))) if sensors else None
        if gnss is None:
            notify("There are no --sensors, so a new profile is activated as soon as it has come.")
        _keep_stepping(OnboardUnit(name, railway, trusted, store, radio), radio, gnss)


def _keep_stepping(unit: "OnboardUnit", link: "Link", gnss: "GnssSensor | None") -> None:
    from msgspec.structs import replace

    stop, told = stop_request(), ""
    while not stop.wait(_STEP_S):
        for fix in gnss.take() if gnss else ():
            link.send(replace(fix, vehicle=unit.name))
        unit.step(time.time(), standing=gnss is None or gnss.standing)
        faults = {"Link": link.fault, "Sensors": gnss and gnss.fault}
        news = unit.describe() + "".join(f" {k}: {v}." for k, v in faults.items() if v)
        if news != told:
            notify(told := news)
