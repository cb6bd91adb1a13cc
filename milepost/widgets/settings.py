"""What the window remembers between runs. Losing it costs only convenience."""

import getpass

from PySide6.QtCore import QByteArray, QSettings

from milepost.adapters.home import home


def _store() -> QSettings:
    return QSettings(str(home() / "window.ini"), QSettings.Format.IniFormat)


def text(key: str) -> str:
    value = _store().value(key)
    return value if isinstance(value, str) else ""


def blob(key: str) -> QByteArray:
    value = _store().value(key)
    return value if isinstance(value, QByteArray) else QByteArray()


def keep(key: str, value: str | QByteArray) -> None:
    _store().setValue(key, value)


def operator() -> str:
    """The name that goes into the record with each action."""
    try:
        return text("operator") or getpass.getuser()
    except (KeyError, OSError):
        return "operator"
