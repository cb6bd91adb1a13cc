"""Whole lines from bytes that arrive in pieces of any size."""

MAX_LINE_BYTES = 16_384
LINE_TOO_LONG = f"a line is longer than {MAX_LINE_BYTES:,} bytes"


class LineSplitter:
    """Lines end with CR, LF or both. One that is too long gives a single None and is not kept."""

    def __init__(self) -> None:
        self._rest = b""
        self._skipping = False

    def split(self, chunk: bytes) -> list[bytes | None]:
        *ended, rest = (self._rest + chunk).replace(b"\r", b"\n").split(b"\n")
        if self._skipping and ended:
            self._skipping, ended = False, ended[1:]
        lines = [line if len(line) <= MAX_LINE_BYTES else None for line in ended if line.strip()]
        if len(rest) > MAX_LINE_BYTES and not self._skipping:
            self._skipping = True
            lines.append(None)
        self._rest = b"" if self._skipping else rest
        return lines

    def flush(self) -> list[bytes | None]:
        return self.split(b"\n")
