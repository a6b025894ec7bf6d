"""Messages for tests of the formats, and short ways to read them."""

import json
import random

import pytest
from google.protobuf.descriptor import FieldDescriptor

from tourwright import InvalidRequest, Settings
from tourwright.wire.read import read_request

_CHOICES = {
    FieldDescriptor.TYPE_STRING: ["a", "Zoë 東京 🚚", 'quote " slash \\ [{', "line\nmin_: 1\x1b\x9b", "x" * 200],
    FieldDescriptor.TYPE_BOOL: [True, False],
    FieldDescriptor.TYPE_DOUBLE: [0.0, 1.0, -2.5, 0.1, 1e-300, 1e22, float("inf"), float("-inf")],
    FieldDescriptor.TYPE_INT32: [0, 1, -1, 2**31 - 1, -(2**31)],
    FieldDescriptor.TYPE_INT64: [0, 7, 2**63 - 1, -(2**63)],
}


def read(content, format=None, **settings):
    """Reads bytes, text, or a dict as JSON, into the whole raw request."""
    text = json.dumps(content) if isinstance(content, dict) else content
    return read_request(text.encode() if isinstance(text, str) else text, Settings(**settings), format).to_message()


def refusal(content, format=None, **settings):
    with pytest.raises(InvalidRequest) as caught:
        read(content, format, **settings)
    return str(caught.value)


def filled(message_class, seed):
    """A message with most fields set, at every depth, to awkward values."""
    message = message_class()
    _fill(message, random.Random(seed), depth=0)
    return message


def _fill(message, rng, depth):
    message.SetInParent()
    if message.DESCRIPTOR.name in ("Duration", "Timestamp"):
        message.seconds, message.nanos = rng.choice([0, 59, 1_900_000_000]), rng.choice([0, 0, 500_000_000])
        return
    for field in message.DESCRIPTOR.fields:
        if depth > 7 or rng.random() < 0.2:
            continue
        held = getattr(message, field.name)
        if field.message_type and field.message_type.GetOptions().map_entry:
            value = field.message_type.fields_by_name["value"]
            for key in rng.sample(_CHOICES[FieldDescriptor.TYPE_STRING], 2):
                if value.message_type:
                    _fill(held[key], rng, depth + 1)
                else:
                    held[key] = _scalar(value, rng)
        elif field.message_type:
            for element in [held.add() for _ in range(rng.randint(1, 2))] if field.is_repeated else [held]:
                _fill(element, rng, depth + 1)
        elif field.is_repeated:
            held.extend(_scalar(field, rng) for _ in range(3))
        else:
            setattr(message, field.name, _scalar(field, rng))


def _scalar(field, rng):
    return rng.choice(list(field.enum_type.values_by_number) if field.enum_type else _CHOICES[field.type])
