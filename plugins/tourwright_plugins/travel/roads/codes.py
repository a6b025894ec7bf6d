"""The plugin's warnings, which Google has no codes for."""

from enum import IntEnum


class RoadCode(IntEnum):
    LOCATION_OFF_ROAD = 100610
    LOCATION_LOOKS_SWAPPED = 100611
    LOCATION_CUT_OFF = 100612
    ROAD_FIELD_UNSUPPORTED = 100613
    TRAFFIC_DATA_UNAVAILABLE = 100614
    POLYLINE_OFF_ROAD = 100615
    TRAFFIC_HOURS_IN_UTC = 100616
