"""Words for people, on standard error. Users' text in them cannot steer the terminal."""

import logging
import sys

from tourwright.wire.text import printable


def say(*lines: str) -> None:
    print(*map(printable, lines), sep="\n", file=sys.stderr, flush=True)


class LogHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        trace = logging.Formatter().formatException(record.exc_info).splitlines() if record.exc_info else []
        say(f"{record.levelname.capitalize()}: {record.getMessage()}", *trace)


class StatusLine:
    """One line that is written over, and only on a terminal."""

    def __init__(self, quiet: bool = False) -> None:
        self._live = sys.stderr.isatty() and not quiet
        self._text = ""

    def show(self, text: str) -> None:
        if self._live and text != self._text:
            print("\r" + text.ljust(len(self._text)), end="\r", file=sys.stderr, flush=True)
            self._text = text

    def clear(self) -> None:
        self.show("")
