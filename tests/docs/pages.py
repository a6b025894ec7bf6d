"""The manual's pages, and the code blocks in them."""

import re
from typing import NamedTuple

from tests.processes import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_BLOCK = re.compile(r"^(?:<!-- test: ([^\n]*?) -->\n+)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    mark: str
    language: str
    code: str


def blocks(text):
    return [Block(*found) for found in _BLOCK.findall(text)]


def prose(text):
    return _BLOCK.sub("", text)
