from string import Template

from tests.servers import DEPLOY, PASSWORD


def settings(text):
    return dict(row.split("=", 1) for row in text.splitlines() if "=" in row and row[0] != "#")


def test_the_shipped_unit_and_its_settings_start_a_centre(room, postgres):
    text = (DEPLOY / "line.env").read_text()
    for shipped, ours in {
        "/etc/milepost/north.geojson": room.line,
        "/etc/milepost/ca.pem": room.broker.certificate,
        "broker.example.org:8883": f"127.0.0.1:{room.broker.port}",
        "database.example.org/milepost": f"127.0.0.1:{postgres.port}/postgres",
    }.items():
        assert shipped in text
        text = text.replace(shipped, str(ours))
    secrets = {"BROKER_PASSWORD": PASSWORD, "PGPASSWORD": PASSWORD, "SESSION": "k3j5h2"}
    environment = settings(text) | secrets
    _, *words = settings((DEPLOY / "milepost@.service").read_text())["ExecStart"].split()
    room.run([Template(word).substitute(environment) for word in words], "Supervising", environment)
    assert room.desk("vera", "north").snapshot().recording
