"""Starts the command line."""

from milepost.cli.commands import main

__all__ = ["main"]

if __name__ == "__main__":
    main()
