"""`milepost terminal`."""


def terminal() -> None:
    raise NotImplementedError
