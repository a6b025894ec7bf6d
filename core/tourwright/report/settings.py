"""The settings of a report."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from tourwright.settings import Setting


def _time_zone(text: str) -> tzinfo:
    text = text.strip().lower()
    if offset := re.fullmatch(r"(?:utc|gmt)?([+-])([01]?\d|2[0-3])(?::?([0-5]\d))?", text):
        sign, hours, minutes = offset.groups("0")
        return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + minutes)))
    for name in available_timezones():
        if name.lower() == text.replace(" ", "_"):
            return ZoneInfo(name)
    raise ValueError("expected a time zone such as Europe/Paris, or an offset such as UTC-05:00")


def _tile_address(text: str) -> str:
    if not re.match(r"https?://", text) or not all(
        part in text.replace("{-y}", "{y}") for part in ("{z}", "{x}", "{y}")
    ):
        raise ValueError("expected an http or https address that holds {z}, {x} and {y}")
    if unknown := set(re.findall(r"\{.*?\}", text)) - {"{z}", "{x}", "{y}", "{-y}", "{s}", "{r}"}:
        raise ValueError(f"put a value in place of {min(unknown)}")
    return text


TIME_ZONE: Setting[tzinfo] = Setting(
    "time_zone", UTC, _time_zone, "the time zone that reports show, such as Europe/Paris or UTC-05:00"
)
TILES: Setting[str | None] = Setting(
    "tiles", None, _tile_address, "the address of background tiles for the page's map, with {z}, {x} and {y}"
)
TILES_CREDIT: Setting[str] = Setting("tiles_credit", "", str, "the credit that the tiles' provider asks for")

SETTINGS: tuple[Setting[Any], ...] = (TIME_ZONE, TILES, TILES_CREDIT)
