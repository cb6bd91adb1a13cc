import pytest

from milepost.adapters.lines.line_file import write_line
from milepost.adapters.logs.fix_table import write_fixes
from milepost.cli.commands import run
from tests.railways import straight


@pytest.fixture
def milepost(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder that holds `line.geojson`; gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    write_line(straight(), tmp_path / "line.geojson")

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def log(tmp_path):
    def write(fixes):
        with (tmp_path / "log.csv").open("w", encoding="utf-8", newline="") as file:
            write_fixes(fixes, file)
        return "log.csv"

    return write
