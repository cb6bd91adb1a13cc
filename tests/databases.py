"""Records on either database. Test folders import these fixtures in their conftest."""

import atexit
import secrets
import sqlite3
from contextlib import closing
from functools import cache

import psycopg
import pytest

from milepost.adapters.record.location import DatabaseUrl, is_url
from tests.servers import Postgres


@cache
def _shared_server():
    server = Postgres()
    atexit.register(server.close)
    return server


@pytest.fixture
def postgres():
    """One for the whole run, so a test that kills it starts its own."""
    return _shared_server()


@pytest.fixture(params=["sqlite", "postgresql"])
def place(request, tmp_path):
    """Gives the location of a record by its name."""
    if request.param == "sqlite":
        return lambda name: str(tmp_path / f"{name}.db")
    server, test = _shared_server(), secrets.token_hex(4)
    return lambda name: server.url(f"{name}_{test}")


def edit(location, script):
    """Behind Milepost's back."""
    if not is_url(location):
        with closing(sqlite3.connect(location)) as database:
            database.executescript(script)
        return
    url = DatabaseUrl.parse(location)
    with psycopg.connect(url.connection, options=f"-c search_path={url.schema}") as database:
        database.execute(script)
