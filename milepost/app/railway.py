"""The railway as the centre believes it to be. Rules read it and raise alarms on its board."""

from msgspec import Struct, field

from milepost.app.alarms.board import Board, SavedBoard
from milepost.app.crossings.state import Crossings
from milepost.app.deployment.state import Deployment, overlaid
from milepost.app.downlink import Downlink
from milepost.app.logbook import Logbook, Pages
from milepost.app.messages import ProfileActivation
from milepost.app.rule_set import RuleSet
from milepost.app.supervision.occupancy import Occupancy
from milepost.app.vehicle import Vehicle
from milepost.app.worksites.state import Worksites
from milepost.track_profiles.gazetteer import Gazetteer
from milepost.track_profiles.limits import Limits
from milepost.track_profiles.line import Line
from milepost.track_profiles.profile import SpeedProfile
from milepost.track_profiles.ways import Ways


class FeedState(Struct):
    down: bool = False
    newest_s: float = 0.0
    """The time of its latest accepted fix."""
    resumed_s: float = 0.0
    """When it last came back. Its vehicles' silence counts from then."""
    interval_s: float | None = None


class Standing(Struct, frozen=True, kw_only=True):
    """What people set up or answered. Records hold this, so later versions must read it."""

    now_s: float = 0.0
    rules: RuleSet
    activation: ProfileActivation | None = None
    """None while the line's own limits apply."""
    board: SavedBoard = SavedBoard()
    simulated: bool = False
    deployment: Deployment = field(default_factory=Deployment)
    worksites: Worksites = field(default_factory=Worksites)
    crossings: Crossings = field(default_factory=Crossings)


class Working(Struct, kw_only=True):
    """What the next few fixes would build up again. Its layout may change with any version."""

    vehicles: dict[str, Vehicle] = {}
    feeds: dict[str, FeedState] = {}
    pages: Pages


class Railway:
    def __init__(self, line: Line, rules: RuleSet, simulated: bool) -> None:
        self.line = line
        self.ways = Ways(line)
        self.gazetteer = Gazetteer(line, self.ways)
        self.outbox: list[Downlink] = []
        self.restore(Standing(rules=rules, simulated=simulated), Working(pages=Pages()))

    def save(self) -> tuple[Standing, Working]:
        standing = Standing(
            now_s=self.now_s,
            rules=self.rules,
            activation=self.activation,
            board=self.board.save(),
            simulated=self.simulated,
            deployment=self.deployment.copy(),
            worksites=self.worksites.copy(),
            crossings=self.crossings.copy(),
        )
        return standing, Working(vehicles=self.vehicles, feeds=self.feeds, pages=self.logbook.pages)

    def restore(self, standing: Standing, working: Working) -> None:
        self.now_s, self.rules, self.simulated = standing.now_s, standing.rules, standing.simulated
        self.vehicles, self.feeds = working.vehicles, working.feeds
        self.logbook = Logbook(working.pages)
        self.board = Board(self.logbook.alarm_change, standing.board)
        self.deployment = standing.deployment.copy()
        self.worksites = standing.worksites.copy()
        self.crossings = standing.crossings.copy()
        self.activate(standing.activation)
        self.occupancy = Occupancy(self.ways)
        for vehicle in self.vehicles.values():
            self.occupancy.place(vehicle)

    def activate(self, activation: ProfileActivation | None) -> None:
        self.activation = activation
        profile = activation.profile if activation else None
        default_mps = activation.default_limit_mps if activation else None
        self.profile = profile or self.line.profile
        self.limits = self.limits_of(self.profile, default_mps)

    def limits_of(self, profile: SpeedProfile, default_mps: float | None) -> Limits:
        """As of now, under the dispatchers' restrictions."""
        profile = overlaid(profile, self.deployment.restricted)
        return Limits(self.line.network, profile, self.now_s, default_mps)

    def advance(self, now_s: float) -> None:
        self.now_s = now_s
        if now_s >= self.limits.until_s:
            self.activate(self.activation)
        self.board.tick(now_s)

    def feed(self, name: str) -> FeedState:
        return self.feeds.get(name) or self.feeds.setdefault(name, FeedState())

    def forget(self, name: str) -> None:
        self.vehicles.pop(name, None)
        self.occupancy.remove(name)
        for key in self.board.about(name):
            self.board.clear(key, self.now_s)

    def where(self, vehicle: Vehicle) -> str:
        return self.gazetteer.name(vehicle.location.place, vehicle.fix.route).phrase
