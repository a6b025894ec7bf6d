"""A plan for people: a page for the dispatcher, a stop list for drivers, and GeoJSON for other maps."""

from __future__ import annotations

from enum import Enum
from pathlib import PurePath
from typing import TYPE_CHECKING

from tourwright.errors import InvalidRequest

if TYPE_CHECKING:
    from collections.abc import Sequence

    from tourwright.explain import Explanation
    from tourwright.settings import Settings
    from tourwright.wire.messages import Message
    from tourwright.wire.request import Request

__all__ = ["Kind", "kind_of", "render"]


class Kind(Enum):
    PAGE = "text/html; charset=utf-8"
    GEOJSON = "application/geo+json"
    CSV = "text/csv; charset=utf-8"

    @property
    def media_type(self) -> str:
        return self.value


_ENDINGS = {".html": Kind.PAGE, ".htm": Kind.PAGE, ".geojson": Kind.GEOJSON, ".csv": Kind.CSV}


def kind_of(path: str | PurePath) -> Kind:
    """The kind of report that a file's ending asks for."""
    kind = _ENDINGS.get(PurePath(path).suffix.lower())
    if kind is None:
        raise InvalidRequest(f"{path}: a report's name must end in .html, .geojson or .csv")
    return kind


def render(
    source: Request, response: Message, kind: Kind, settings: Settings, explanations: Sequence[Explanation] = ()
) -> bytes:
    """Writes the report of a response, Tourwright's or Google's. `explanations` are those of `explain_skipped`."""
    from tourwright.report import geojson, page, stop_list
    from tourwright.report.itinerary import Itinerary

    writer = {Kind.PAGE: page, Kind.GEOJSON: geojson, Kind.CSV: stop_list}[kind]
    text: str = writer.write(Itinerary(source.message, response, explanations, settings), settings)
    return text.encode()
