"""What the simulation found: each affected route's time and energy, and limits out of reach."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox

from milepost.adapters.driving.trains import BUILT_IN, read_train
from milepost.app.profiles.forecast import Cost, Forecast
from milepost.app.profiles.wording import limit_text, place_figure
from milepost.track_profiles.running.run import Unreached
from milepost.track_profiles.running.train import Train
from milepost.widgets import display, theme
from milepost.widgets.jobs import start_work
from milepost.widgets.path_field import ask_to_open
from milepost.widgets.profiles.editor import Editor
from milepost.widgets.profiles.simulation import Simulation
from milepost.widgets.table import Cell, Column, Table


def summary(forecast: Forecast) -> str:
    if forecast.draft is None:
        return f"Simulated: {forecast.fault}"
    time, energy = _time(forecast.draft), _energy(forecast.draft)
    if (change := forecast.change) and any(change):
        time, energy = f"{time} ({_time_change(change)})", f"{energy} ({_energy_change(change)})"
    return f"Simulated: {time} · {energy}"


def _time(cost: Cost) -> str:
    return "{} min {:02} s".format(*divmod(round(cost.time_s), 60))


def _energy(cost: Cost) -> str:
    return f"{cost.energy_kwh:,.1f} kWh"


def _time_change(change: Cost) -> str:
    return f"{change.time_s:+z,.1f} s".replace("-", "−")


def _energy_change(change: Cost) -> str:
    return f"{change.energy_kwh:+z,.2f} kWh".replace("-", "−")


def _cell(cost: Cost | None, text: Callable[[Cost], str], bold: bool = False) -> Cell:
    return Cell(text(cost) if cost else "–", bold=bold)


def _route(forecast: Forecast) -> Cell:
    if forecast.fault:
        return Cell(f"▲ {forecast.course.title}: {forecast.fault}", theme.current().amber)
    return Cell(forecast.course.title)


class RunningTimes(Table[Forecast]):
    def __init__(self, editor: Editor, simulation: Simulation) -> None:
        columns: list[Column[Forecast]] = [
            Column("Simulated, without dwell", _route),
            Column("Time", lambda f: _cell(f.draft, _time), 92, right=True),
            Column("Change", lambda f: _cell(f.change, _time_change, True), 90, right=True),
            Column("Energy", lambda f: _cell(f.draft, _energy), 80, right=True),
            Column("Change", lambda f: _cell(f.change, _energy_change), 92, right=True),
        ]
        super().__init__(columns, key=lambda forecast: forecast.course)
        self.empty_text = "Change a limit to see what it costs each route that runs over it."
        self._simulation = simulation
        self.chosen.connect(lambda forecast: editor.show_course(forecast.course))
        simulation.surveyed.connect(self._refresh)

    def _refresh(self) -> None:
        self.show_items(self._simulation.affected)


class OutOfReach(Table[Unreached]):
    def __init__(self, editor: Editor, simulation: Simulation) -> None:
        units = display.units()
        columns: list[Column[Unreached]] = [
            Column("Place", lambda u: Cell(editor.course.where(*u[:2]) or editor.course.title)),
            Column(
                f"From {units.place_unit}",
                lambda u: Cell(place_figure(u.from_m, units)),
                66,
                right=True,
            ),
            Column(
                "Length", lambda u: Cell(units.distance_text(u.to_m - u.from_m)), 70, right=True
            ),
            Column("Limit", lambda u: Cell(limit_text(u.limit_mps, units)), 76, right=True),
            Column(
                "Simulated top",
                lambda u: Cell(f"▽ {units.speed_text(u.reached_mps)}"),
                104,
                right=True,
            ),
        ]
        super().__init__(columns, key=lambda unreached: unreached.from_m)
        self.empty_text = "The simulated train comes up to every limit along here."
        self._simulation = simulation
        self.chosen.connect(lambda unreached: editor.point_at(*unreached[:2]))
        simulation.followed.connect(self._refresh)

    def _refresh(self) -> None:
        self.show_items(self._simulation.unreached)


class TrainChoice(QComboBox):
    def __init__(self, simulation: Simulation) -> None:
        super().__init__()
        self._simulation, self._trains = simulation, [read_train(name) for name in BUILT_IN]
        self.setToolTip("The train that is simulated")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(14)
        self.addItems([*(train.name for train in self._trains), "From a file…"])
        self.setCurrentText(simulation.forecaster.train.name)
        self.activated.connect(self._choose)

    def _choose(self, index: int) -> None:
        if index < len(self._trains):
            self._simulation.use_train(self._trains[index])
            return
        self.setCurrentIndex(self._trains.index(self._simulation.forecaster.train))
        if paths := ask_to_open(self, "A train", "Trains (*.toml *.yaml *.yml)"):
            start_work(self, "Reading the train", lambda _: read_train(paths[0]), self._add)

    def _add(self, train: Train) -> None:
        if train not in self._trains:
            self.insertItem(len(self._trains), train.name)
            self._trains.append(train)
        self.setCurrentIndex(self._trains.index(train))
        self._simulation.use_train(train)
