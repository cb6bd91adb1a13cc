"""Opens a line from whatever holds one, going by its content rather than its name."""

from pathlib import Path

from milepost.adapters.files import read_bytes
from milepost.adapters.lines.geojson import read_geojson
from milepost.adapters.lines.importing import importing
from milepost.adapters.lines.omissions import Omissions
from milepost.app.progress import Notify, ignore
from milepost.track_profiles.line import Line

MAX_BYTES = 256 << 20
MAX_GEOJSON_BYTES = 100 << 20


def read_line(source: Path, notify: Notify = ignore, *, running_directions: bool = False) -> Line:
    """`running_directions` is for OpenStreetMap; a line file's and GTFS's always count."""
    with importing(source, notify) as omissions:
        return _read(source, omissions, running_directions)


def _read(source: Path, omissions: Omissions, running_directions: bool) -> Line:
    name = source.absolute().name.partition(".")[0]
    content = b"" if source.is_dir() else read_bytes(source, MAX_BYTES)
    if source.is_dir() or content.startswith(b"PK"):
        from milepost.adapters.lines.gtfs import gtfs_line
        from milepost.adapters.lines.gtfs_feed import read_feed

        return gtfs_line(read_feed(source, omissions), name, omissions)
    if not content:
        raise ValueError("the file is empty")
    if file_format := _osm_format(content[:1024]):
        from milepost.adapters.lines.osm import osm_line
        from milepost.adapters.lines.osm_file import read_extract

        extract = read_extract(source, file_format, omissions)
        return osm_line(extract, name, omissions, running_directions)
    if len(content) > MAX_GEOJSON_BYTES:
        raise ValueError(f"larger than the limit of {MAX_GEOJSON_BYTES >> 20} MB for GeoJSON")
    return read_geojson(content, name, omissions)


def _osm_format(start: bytes) -> str | None:
    if b"OSMHeader" in start[:32]:
        return "pbf"
    return "osm" if b"<osm" in start and start.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] == b"<" else None
