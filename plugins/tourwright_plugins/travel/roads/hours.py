"""Factors on travel times by weekday and hour, as the operator's table gives them."""

import re
from pathlib import Path

import numpy as np

from tourwright.errors import BadSetting
from tourwright.settings import Settings
from tourwright.wire.table import Row, read_table
from tourwright_plugins.travel.roads.router import Floats

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
LEAST_FACTOR, MOST_FACTOR = 0.5, 10.0


def read_factors(path: Path, settings: Settings) -> Floats:
    """Returns a row for each weekday from Monday, and a column for each hour. An hour that is not listed has 1."""
    listed: dict[tuple[int, int], float] = {}
    for row in read_table(path, ("weekday", "hour", "factor"), settings):
        factor = row.number("factor", LEAST_FACTOR, MOST_FACTOR)
        if listed.setdefault((_weekday(row), _hour(row)), factor) != factor:
            raise row.error("this hour is listed before, with another factor")
    if not listed:
        raise BadSetting(f"{path}: there are no factors under the header")
    return np.array([[listed.get((day, hour), 1.0) for hour in range(24)] for day in range(len(WEEKDAYS))])


def _weekday(row: Row) -> int:
    """Numbers are refused, since people start the week on different days and from 0 or 1."""
    name = row["weekday"].casefold().removesuffix(".")
    for day, weekday in enumerate(WEEKDAYS):
        if len(name) >= 2 and weekday.startswith(name):
            return day
    raise row.error(f"weekday is {row['weekday']!r}, not the English name of a day, such as Monday or Mon")


def _hour(row: Row) -> int:
    found = re.fullmatch(r"(\d\d?)(?:[.,]0+|(?::00){1,2})?", row["hour"])
    if not found or int(found[1]) > 23:
        raise row.error(f"hour is {row['hour']!r}, not a whole hour from 0 to 23")
    return int(found[1])
