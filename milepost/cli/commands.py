"""The list of commands, and how their failures reach the user.

Commands import what is heavy inside their functions, so that `--help` is quick.
"""

import sys

import typer

from milepost.errors import BadInput, MilepostError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def main() -> None:
    try:
        app(prog_name="milepost")
    except MilepostError as error:
        print(f"milepost: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, BadInput) else 1)
