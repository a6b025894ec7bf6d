"""Writes the API's messages as `json_format` does, several times faster, by deciding once how each field is spelt."""

import json
import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.timestamp_pb2 import Timestamp

from tourwright.errors import InvalidRequest
from tourwright.wire.messages import Message
from tourwright.wire.schema import is_map
from tourwright.wire.text import escape_controls
from tourwright.wire.values import MAX_DURATION

Writer = Callable[[Any], str]


def to_json(message: Message, enum_numbers: bool) -> str:
    try:
        return _message_writer(message.DESCRIPTOR, "\n", enum_numbers)(message)
    except ValueError as error:
        # Only the parts of a request that a response repeats unread, such as a pasted route's metrics, get this far.
        raise InvalidRequest(
            f"The response must repeat a value from the request that JSON cannot hold. {error}"
        ) from None


class _Members(dict[Any, tuple[str, Writer]]):
    """The key and the writer of each field of one message at one depth."""

    def __init__(self, margin: str, enum_numbers: bool) -> None:
        self.margin, self.enum_numbers = margin, enum_numbers

    def __missing__(self, field: Any) -> tuple[str, Writer]:
        self[field] = f'{self.margin}"{field.json_name}": ', _field_writer(field, self.margin, self.enum_numbers)
        return self[field]


@cache
def _message_writer(descriptor: Any, margin: str, enum_numbers: bool) -> Writer:
    if descriptor.full_name == "google.protobuf.Duration":
        return _duration
    if descriptor.full_name == "google.protobuf.Timestamp":
        return _timestamp
    members = _Members(margin + "  ", enum_numbers)

    def write(message: Message) -> str:
        lines = []
        for field, value in message.ListFields():
            key, write_value = members[field]
            lines.append(key + write_value(value))
        return f"{{{','.join(lines)}{margin}}}" if lines else "{}"

    return write


def _field_writer(field: Any, margin: str, enum_numbers: bool) -> Writer:
    inner = margin + "  "
    if is_map(field):
        write = _value_writer(field.message_type.fields_by_name["value"], inner, enum_numbers)
        return lambda held: f"{{{','.join([f'{inner}{_string(k)}: {write(held[k])}' for k in sorted(held)])}{margin}}}"
    if field.is_repeated:
        write = _value_writer(field, inner, enum_numbers)
        return lambda held: f"[{inner}{(',' + inner).join(map(write, held))}{margin}]"
    return _value_writer(field, margin, enum_numbers)


def _value_writer(field: Any, margin: str, enum_numbers: bool) -> Writer:
    if field.message_type:
        return _message_writer(field.message_type, margin, enum_numbers)
    if field.enum_type:
        names = {} if enum_numbers else {value.number: f'"{value.name}"' for value in field.enum_type.values}
        return lambda number: names.get(number) or str(number)
    return _SCALARS[field.type]


@lru_cache(256)
def _string(text: str) -> str:
    return escape_controls(json.dumps(text, ensure_ascii=False))


def _double(number: float) -> str:
    return repr(number).removesuffix(".0") if math.isfinite(number) and number else _odd_double(number)


def _odd_double(number: float) -> str:
    return repr(number) if number == 0 else f'"{json.dumps(number)}"'


def _duration(duration: Message) -> str:
    seconds = duration.seconds
    return f'"{seconds}s"' if not duration.nanos and abs(seconds) <= MAX_DURATION else f'"{duration.ToJsonString()}"'


@lru_cache(64)
def _date(day: int) -> str:
    return str(Timestamp(seconds=day * 86400).ToJsonString())[:10]


def _timestamp(timestamp: Message) -> str:
    if timestamp.nanos:
        return f'"{timestamp.ToJsonString()}"'
    day, second = divmod(timestamp.seconds, 86400)
    return f'"{_date(day)}T{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}Z"'


_SCALARS: dict[int, Writer] = {
    FieldDescriptor.TYPE_STRING: _string,
    FieldDescriptor.TYPE_BOOL: lambda value: "true" if value else "false",
    FieldDescriptor.TYPE_DOUBLE: _double,
    FieldDescriptor.TYPE_INT32: str,
    FieldDescriptor.TYPE_INT64: lambda number: f'"{number}"',
}
