"""The three formats that a message travels in."""

from enum import Enum
from pathlib import PurePath


class Format(Enum):
    JSON = "json"
    TEXT = "text"
    BINARY = "binary"


ENDINGS = {
    ".json": Format.JSON,
    **dict.fromkeys((".txtpb", ".textproto", ".textpb", ".pbtxt", ".prototxt"), Format.TEXT),
    **dict.fromkeys((".binpb", ".pb", ".bin"), Format.BINARY),
}


def format_of(name: str | PurePath) -> Format | None:
    """The format that a file's ending names, in any case and before any `.gz`."""
    return ENDINGS.get(PurePath(str(name).lower().removesuffix(".gz")).suffix)
