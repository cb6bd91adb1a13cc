"""`milepost import-line`."""

from pathlib import Path

from milepost.cli.terminal_output import notify, say


def import_line(source: Path, /, *, out: Path, running_directions: bool = False) -> None:
    """Write a line file, and say what was found and left out.

    Args:
        source: OpenStreetMap (.osm, .osm.pbf), GTFS (a zip or folder) or GeoJSON.
        out: The line file to write; it is GeoJSON.
        running_directions: Take each track's running direction from OpenStreetMap.
    """
    from milepost.adapters.files import require_apart
    from milepost.adapters.lines.line_file import write_line
    from milepost.adapters.lines.reading import read_line
    from milepost.adapters.lines.summary import describe

    require_apart(out, source)
    line = read_line(source, notify, running_directions=running_directions)
    write_line(line, out)
    say(describe(line))
