"""Starts the command line."""

import sys


def main() -> None:
    try:
        # Imported here, so that an early Ctrl+C is as quiet as a late one.
        from milepost.cli import commands

        commands.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
