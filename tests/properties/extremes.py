"""Sets one number of a request to an extreme of its type."""

import random

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.json_format import MessageToDict

from tests.build import message

EXTREMES = {
    FieldDescriptor.TYPE_DOUBLE: (0, 5e-324, 1e-9, 1e15, 1e308, -1, float("inf"), float("nan")),
    FieldDescriptor.TYPE_INT32: (0, -1, 2**31 - 1),
    FieldDescriptor.TYPE_INT64: (0, -1, 10**17, 2**63 - 1, -(2**63)),
}
SECONDS = (0, 1, -1, 2**31, 250_000_000_000, -60_000_000_000)


def with_an_extreme(asked, seed):
    chance, request = random.Random(seed), message(asked)
    by_field = {}
    for path, holder, field in _numbers(request, ""):
        by_field.setdefault(path, []).append((holder, field))
    holder, field = chance.choice(by_field[chance.choice(sorted(by_field))])
    setattr(holder, field.name, chance.choice(SECONDS if field.name == "seconds" else EXTREMES[field.type]))
    return MessageToDict(request, preserving_proto_field_name=True)


def _numbers(holder, path):
    for field, value in holder.ListFields():
        if field.message_type and field.name != "route_costs":
            many = [value[key] for key in sorted(value)] if hasattr(value, "keys") else value
            for inner in many if field.is_repeated else [value]:
                yield from _numbers(inner, f"{path}.{field.name}")
        elif field.type in EXTREMES and not field.is_repeated:
            yield f"{path}.{field.name}", holder, field
