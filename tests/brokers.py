"""A real Mosquitto on a free loopback port. Import the `broker` fixture to use it."""

import contextlib
import shutil
import socket
import subprocess

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.senders import free_port, until


class Mosquitto:
    def __init__(self, folder, settings="allow_anonymous true\n"):
        program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
        if not program:
            pytest.skip("Mosquitto is not installed")
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._program, self._config, self._clients = program, folder / "mosquitto.conf", []
        self._config.write_text(f"listener {self.port} 127.0.0.1\n{settings}")
        self.start()

    def start(self):
        command = [self._program, "-c", self._config]
        self._process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        until(self._listening)

    def kill(self):
        self._process.kill()
        self._process.wait()

    def client(self, topics="unused", on_message=lambda message: None):
        """Connected and subscribed."""
        client, ready = Client(CallbackAPIVersion.VERSION2), []
        client.on_message = lambda _client, _data, message: on_message(message)
        client.on_subscribe = lambda *_: ready.append(True)
        client.connect("127.0.0.1", self.port)
        client.subscribe(topics)
        client.loop_start()
        self._clients.append(client)
        until(lambda: ready)
        return client

    def close(self):
        for client in self._clients:
            client.disconnect()
            client.loop_stop()
        self.kill()

    def _listening(self):
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True
        return False


@pytest.fixture
def broker(tmp_path):
    with contextlib.closing(Mosquitto(tmp_path)) as server:
        yield server
