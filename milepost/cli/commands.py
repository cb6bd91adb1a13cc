"""The list of commands, and how their failures reach the user.

Commands import what is heavy inside their functions, so that `--help` is quick.
"""

import os
import sys
from collections.abc import Callable

from cyclopts import App, CycloptsError, Parameter

from milepost.cli.analyse import analyse
from milepost.cli.convert import convert
from milepost.cli.demo import demo
from milepost.cli.import_line import import_line
from milepost.cli.replay import replay
from milepost.cli.serve import serve
from milepost.cli.watch import watch
from milepost.errors import BadInput, MilepostError

COMMANDS: tuple[Callable[..., None], ...] = (
    demo,
    watch,
    serve,
    replay,
    analyse,
    convert,
    import_line,
)

app = App(
    name="milepost",
    help="A control centre for railways and light rail. With no command, it opens the demo.",
    help_format="plaintext",
    default_parameter=Parameter(negative=()),
    result_action="return_value",
)
for order, command in enumerate(COMMANDS):
    app.command(command, sort_key=order)


def main() -> None:
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in app):
        arguments = ["demo", *arguments]
    try:
        app(arguments, exit_on_error=False, print_error=False)
        sys.stdout.flush()
    except CycloptsError as error:
        return _fail(f"{error} See --help.", 2)
    except MilepostError as error:
        return _fail(str(error), 2 if isinstance(error, BadInput) else 1)
    except BrokenPipeError:
        # The reader, `head` say, has had enough. Python would complain again on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _fail(str(error), 1)
    return 0


def _fail(message: str, status: int) -> int:
    print(f"milepost: {message}", file=sys.stderr)
    return status
