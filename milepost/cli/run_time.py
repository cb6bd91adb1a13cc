"""`milepost run-time`."""

import json
from typing import TYPE_CHECKING

from milepost.cli.driving import NO_PATH, PathFlags, PlotPath, TrainSource, say_table
from milepost.cli.flags import AsJson
from milepost.cli.terminal_output import notify, say
from milepost.errors import BadInput
from milepost.units import KMH, distance_text, kmh

if TYPE_CHECKING:
    from milepost.track_profiles.running.path import Stop
    from milepost.track_profiles.running.run import Run

_MAX_COAST_KMH = 600


def run_time(
    *,
    train: TrainSource = "tram",
    where: PathFlags = NO_PATH,
    coast: float | None = None,
    plot: PlotPath = None,
    as_json: AsJson = False,
) -> None:
    """Work out a train's running time and traction energy over a path or route.

    Parameters
    ----------
    coast
        In km/h. Above this speed the train slows by coasting, and not by braking.
    """
    from milepost.adapters.driving.trains import read_train
    from milepost.track_profiles.running.run import run

    if coast is not None and not 0 < coast <= _MAX_COAST_KMH:
        raise BadInput(f"--coast must be above 0 and {_MAX_COAST_KMH} km/h at most")
    stock = read_train(train, notify)
    path = where.read(stock)
    full = run(stock, path)
    coasting = run(stock, path, coast_above_mps=coast * KMH) if coast else None
    if plot:
        from milepost.adapters.driving.plots import plot_run

        plot_run(full, plot, coasting)
    if as_json:
        say(json.dumps(_figures(coasting or full, full, coast)))
    else:
        _say_run(coasting or full, full, coast)


def _figures(run: "Run", full: "Run", coast_kmh: float | None) -> dict[str, object]:
    return {
        "simulated": True,
        "train": run.train.name,
        "path": run.path.name,
        "length_m": round(run.path.length_m, 2),
        "coast_kmh": coast_kmh,
        "time_s": round(run.time_s, 3),
        "energy_kwh": round(run.energy_kwh, 3),
        "full_power_time_s": round(full.time_s, 3),
        "full_power_energy_kwh": round(full.energy_kwh, 3),
        "hops": [
            {
                "from": hop.start.name or None,
                "to": hop.end.name or None,
                "from_m": round(hop.start.at_m, 2),
                "to_m": round(hop.end.at_m, 2),
                "time_s": round(hop.time_s, 3),
                "energy_kwh": round(hop.energy_kwh, 3),
                "top_kmh": round(hop.top_mps / KMH, 1),
            }
            for hop in run.hops()
        ],
        "unreached": [
            {
                "from_m": round(stretch.from_m, 2),
                "to_m": round(stretch.to_m, 2),
                "limit_kmh": round(stretch.limit_mps / KMH, 2),
                "reached_kmh": round(stretch.reached_mps / KMH, 1),
            }
            for stretch in full.unreached()
        ],
    }


def _say_run(run: "Run", full: "Run", coast_kmh: float | None) -> None:
    manner = f"coasting above {coast_kmh:g} km/h" if coast_kmh else "full power"
    length = distance_text(run.path.length_m)
    say(f"{run.train.name} on {run.path.name}, {length}, {manner} (simulated)\n")
    hops = [
        (_name(start), _name(end), *_cells(end.at_m - start.at_m, *figures))
        for start, end, *figures in run.hops()
    ]
    total = _cells(run.path.length_m, run.time_s, run.energy_kwh, run.speed_mps.max())
    header = ("From", "To", "Length m", "Time s", "Energy kWh", "Top km/h")
    say_table([header, *hops, ("In all", "without dwell", *total)], text_columns=2)
    if coast_kmh:
        lost_s, saved_kwh = run.time_s - full.time_s, full.energy_kwh - run.energy_kwh
        say(f"\nCoasting costs {lost_s:.1f} s and saves {saved_kwh:.1f} kWh.")
    if unreached := full.unreached():
        say("\nLimits that the train does not reach at full power:")
        rows = [
            (f"{from_m:,.0f}", f"{to_m:,.0f}", f"{limit_mps / KMH:.4g}", f"{top_mps / KMH:.1f}")
            for from_m, to_m, limit_mps, top_mps in unreached
        ]
        say_table([("From m", "To m", "Limit km/h", "Reached km/h"), *rows], text_columns=0)


def _name(stop: "Stop") -> str:
    return stop.name or f"{stop.at_m:,.0f} m"


def _cells(length_m: float, time_s: float, energy_kwh: float, top_mps: float) -> tuple[str, ...]:
    return f"{length_m:,.0f}", f"{time_s:,.1f}", f"{energy_kwh:,.1f}", str(kmh(top_mps))
