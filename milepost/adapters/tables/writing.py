"""CSV that a spreadsheet opens without running any of it."""

import csv
import re
from collections.abc import Sequence
from functools import lru_cache
from io import StringIO
from typing import TextIO

from msgspec import json

# Apostrophes are included so that text which already has one comes back with it.
_FORMULA = re.compile(r"['\s]*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"-[0-9]+\.?[0-9]*(e[+-]?[0-9]+)?")


def escape_formula(text: str) -> str:
    """A leading apostrophe makes a spreadsheet show a formula as text."""
    return "'" + text if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


class _LineFeeds:
    """Told to end rows with a line feed, `csv` would leave a carriage return in a cell unquoted."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, row: str) -> None:
        self._file.write(row[:-2] + "\n")


class TableWriter:
    """Open the file with `encoding="utf-8", newline=""`."""

    def __init__(self, file: TextIO, header: Sequence[str]) -> None:
        self._file = file
        self._write = csv.writer(_LineFeeds(file)).writerow
        self.write(header)

    def write(self, row: Sequence[str | float | int | None]) -> None:
        self._write(
            [
                escape_formula(cell) if isinstance(cell, str) and not cell[:1].isalnum() else cell
                for cell in row
            ]
        )

    def write_cells(self, *cells: str) -> None:
        """From `text_cell` and `number_cells`. For millions of rows it is three times as quick."""
        self._file.write(",".join(cells) + "\n")


@lru_cache(maxsize=20_000)
def text_cell(text: str) -> str:
    row = StringIO()
    TableWriter(row, (text, ""))
    return row.getvalue().removesuffix(",\n")


def number_cells(*numbers: float | None) -> str:
    """JSON has the same digits as Python would write, and msgspec finds them much sooner."""
    return json.encode(numbers)[1:-1].decode().replace("null", "")
