import math
import sqlite3
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PySide6.QtCore import QBuffer
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest

from milepost.adapters.tiles import Tile, open_tiles
from milepost.errors import BadInput, MilepostError
from milepost.widgets import theme
from milepost.widgets.host import LiveSource
from milepost.widgets.map.tiles_dialog import TilesDialog
from tests.desks import ScriptedDesk
from tests.railways import drive, straight
from tests.windows import click, dialog


def png(colour):
    image, buffer = QImage(8, 8, QImage.Format.Format_RGB32), QBuffer()
    image.fill(QColor(colour))
    image.save(buffer, "PNG")
    return bytes(buffer.data().data())


def mbtiles(path, tiles, **about):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.executemany("INSERT INTO metadata VALUES (?, ?)", about.items())
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
    return str(path)


def test_a_tile_lies_under_its_own_ground_in_grey(qtbot, window, tmp_path):
    # At zoom 13, the line's first 2.4 km are in column 4278; rows count from the south.
    row = int((0.5 + math.asinh(math.tan(math.radians(50))) / math.tau) * 2**13)
    path = mbtiles(tmp_path / "town.mbtiles", [(13, 4278, row, png("red"))])
    fixes = drive("west", 1500, 36, 2) + drive("east", 4000, 36, 2)
    window.show_live(LiveSource(ScriptedDesk(straight()).play(fixes), replay=None))
    view = window.workspace.map

    def beside(vehicle):
        point = view.point_of(vehicle)
        return view.grab().toImage().pixelColor(point.x() - 12, point.y() + 4)

    click(window, "Tiles")
    choice = dialog(qtbot, window, TilesDialog)
    QTest.keyClicks(choice.source.edit, path[:-1])
    click(choice, "OK")
    assert "cannot be read as MBTiles" in choice.fault.text()
    QTest.keyClicks(choice.source.edit, path[-1])
    click(choice, "OK")
    qtbot.waitUntil(lambda: beside("west").name() != theme.DARK.panel)
    assert beside("west").saturation() < 40
    assert beside("east").name() == theme.DARK.panel


def test_a_file_gives_its_credit_as_text_and_vector_tiles_are_refused(tmp_path):
    tiles = [(3, 0, 0, b"x")]
    assert (
        open_tiles(mbtiles(tmp_path / "a", tiles, attribution="<a>&copy; Us</a>")).credit == "© Us"
    )
    with pytest.raises(BadInput, match="vector tiles"):
        open_tiles(mbtiles(tmp_path / "b", tiles, format="pbf"))


def test_a_server_is_asked_by_template_and_its_key_stays_out_of_errors(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response({"/1/": 200, "/2/": 404}.get(self.path[:3], 403))
            self.end_headers()
            self.wfile.write(self.path.encode())

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        template = f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}?key=hush"
        with pytest.raises(BadInput, match="credit"):
            open_tiles(template)
        tiles = open_tiles(template, "© Us")
        assert [tiles.picture(Tile(zoom, 5, 7)) for zoom in (1, 2)] == [b"/1/5/7?key=hush", b""]
        with pytest.raises(MilepostError, match=r"^the tile server answers 403$"):
            tiles.picture(Tile(3, 0, 0))
        server.shutdown()
