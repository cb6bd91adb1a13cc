"""A real Mosquitto on a free loopback port. Import the `broker` fixture to use it."""

import contextlib

import pytest

from tests.servers import Mosquitto


@pytest.fixture
def broker(tmp_path):
    with contextlib.closing(Mosquitto(tmp_path)) as server:
        yield server
