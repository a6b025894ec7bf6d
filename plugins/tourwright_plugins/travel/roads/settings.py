"""The plugin's settings. A server's address comes from here alone, never from a request."""

from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from tourwright.settings import Setting, whole


def _folder_or_url(text: str) -> Path | str:
    if "://" not in text:
        return Path(text).expanduser()
    url = urlsplit(text)
    if url.scheme not in ("http", "https") or not url.hostname or url.port == 0:
        raise ValueError("expected a folder, or a URL that starts with http:// or https://")
    return text


def _time_zone(text: str) -> ZoneInfo:
    try:
        return ZoneInfo(text)
    except (KeyError, OSError, ValueError):
        raise ValueError("expected the name of a time zone, such as Europe/Helsinki") from None


ROADS = Setting[Path | str | None](
    "roads", None, _folder_or_url, "A folder made by `tourwright roads build`, or a Valhalla or OSRM server's URL."
)
ROADS_WALKING = Setting[Path | str | None](
    "roads_walking", None, _folder_or_url, "Another folder or URL for walking vehicles. OSRM needs one."
)
ROADS_RADIUS = Setting("roads_radius", 1000, whole(1, 35_000), "The most meters between a stop and its road.")
TRAFFIC = Setting[Path | None](
    "traffic", None, Path, "A CSV file of weekday, hour and factor on travel times, for considerRoadTraffic."
)
TIME_ZONE = Setting[ZoneInfo | None](
    "time_zone", None, _time_zone, "The time zone that the hours of traffic are in, such as Europe/Helsinki."
)
