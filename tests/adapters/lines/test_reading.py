import gc
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from milepost.adapters.lines import reading
from milepost.adapters.lines.line_file import decode_line, encode_line
from milepost.adapters.lines.reading import read_line
from milepost.adapters.lines.summary import describe
from milepost.errors import BadInput
from tests.adapters.lines.drawing import geojson, point, read, string

EXAMPLE = Path(__file__).with_name("format-1.geojson").read_text()
PLAIN = geojson(
    string((0, 0), (99, 0), id="a", maxspeed=50),
    string((99, 0), (200, 0)),
    point(5, 1, kind="tag", id="G"),
)
STARTS = [b"", b"PK\x03\x04", b"<osm version='0.6'>", b"\0\0\0\r\n\tOSMHeader", b"\xff\xfe", b"{"]
ODD = st.sampled_from([10**400, 1e308, -1, 0, 90, -180, "nan", "main", "forward", "limit", "Point"])
JSON = st.recursive(
    ODD | st.none() | st.booleans() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=4,
)


def gives_a_usable_line_or_a_message(path, content):
    try:
        line, _ = read(path, content)
    except BadInput as error:
        assert str(path) in str(error)  # noqa: PT017
    else:
        assert describe(decode_line(encode_line(line), path)) == describe(line)
    assert gc.isenabled()


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


@given(st.sampled_from(STARTS), st.binary(max_size=200))
def test_any_bytes(tmp_path, start, rest):
    gives_a_usable_line_or_a_message(tmp_path / "line", start + rest)


@settings(max_examples=300)
@given(st.sampled_from([EXAMPLE, PLAIN]), st.randoms(), st.lists(JSON, min_size=1, max_size=2))
def test_any_mangled_json(tmp_path, text, random, values):
    document = json.loads(text)
    places = list(slots(document))
    for value in values:
        holder, key = random.choice(places)
        holder[key] = value
    gives_a_usable_line_or_a_message(tmp_path / "line", json.dumps(document))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("time,lat,lon\n", "not a line file, GeoJSON, OpenStreetMap or GTFS"),
        (EXAMPLE[:900], "truncated"),
        ("[" * 100_000, "not a line file"),
        ('{"a": 1}', "JSON, but not GeoJSON"),
    ],
    ids=["empty", "csv", "cut short", "deep", "other JSON"],
)
def test_what_is_no_line(tmp_path, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(tmp_path / "line", content)


def test_a_missing_file(tmp_path):
    with pytest.raises(BadInput, match="gone: cannot be read"):
        read_line(tmp_path / "gone")


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_GEOJSON_BYTES"])
def test_a_file_past_the_limit(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(reading, limit, 100)
    with pytest.raises(BadInput, match="larger than the limit"):
        read(tmp_path / "line", EXAMPLE)


def test_a_download_that_was_cut_short(data, tmp_path):
    with pytest.raises(BadInput, match="not usable as OpenStreetMap"):
        read(tmp_path / "a.osm.pbf", (data / "helsinki/centre.osm.pbf").read_bytes()[:300_000])
