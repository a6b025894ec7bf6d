"""The readers and writers agree with protobuf's own, on every field of the API."""

import gzip
import json

import pytest
from google.protobuf import json_format, text_format
from google.rpc import status_pb2

from tests.wire.samples import filled, read
from tourwright import InvalidRequest, Settings
from tourwright.wire.formats import Format, format_of
from tourwright.wire.messages import raw
from tourwright.wire.read import read_message, top_level_fields
from tourwright.wire.write import write_message

KINDS = ["OptimizeToursRequest", "OptimizeToursResponse", "BatchOptimizeToursRequest"]


@pytest.fixture(params=[(kind, seed) for kind in KINDS for seed in range(3)], ids=str)
def message(request):
    kind, seed = request.param
    return filled(raw(kind), seed)


@pytest.mark.parametrize("numbers", [False, True])
def test_json_is_written_as_protobuf_writes_it(message, numbers):
    written = json.loads(write_message(message, Format.JSON, enum_numbers=numbers))
    assert written == json_format.MessageToDict(message, use_integers_for_enums=numbers)


@pytest.mark.parametrize(
    "write",
    [
        json_format.MessageToJson,
        lambda message: json_format.MessageToJson(message, preserving_proto_field_name=True, indent=None),
        text_format.MessageToString,
        lambda message: text_format.MessageToString(message, as_utf8=False, as_one_line=True, pointy_brackets=True),
        lambda message: text_format.MessageToString(message, use_short_repeated_primitives=True, force_colon=True),
    ],
)
def test_what_protobuf_writes_is_read(message, write):
    assert read_message(write(message).encode(), type(message), Settings()) == message


@pytest.mark.parametrize("format", Format)
@pytest.mark.parametrize("seed", range(4))
def test_a_request_survives_each_format_unnamed_and_gzipped(format, seed):
    message = filled(raw("OptimizeToursRequest"), seed)
    data = write_message(message, format)
    assert read(data, format) == read(data) == read(gzip.compress(data)) == message


def test_text_has_googles_names_for_the_renamed_fields():
    message = read({"model": {"vehicles": [{"loadLimits": {"kg": {"endLoadInterval": {"min": 1, "max": 2}}}}]}})
    assert b"min: 1" in write_message(message, Format.TEXT)


def test_json_holds_no_character_that_steers_a_terminal():
    written = write_message(read({"label": "é\x1b[2J\x9b\u202e"}), Format.JSON)
    assert '"é\\u001b[2J\\u009b\\u202e"' in written.decode()


@pytest.mark.parametrize("clock", [{"seconds": 2**62}, {"seconds": -(2**63)}, {"seconds": 1, "nanos": -1}])
@pytest.mark.parametrize("field", ["startTime", "detour"])
def test_a_pasted_time_that_json_cannot_hold_is_the_requests_fault(field, clock):
    with pytest.raises(InvalidRequest, match="JSON cannot hold"):
        write_message(read({"refreshDetailsRoutes": [{"visits": [{field: clock}]}]}), Format.JSON)


def test_messages_from_outside_the_api_are_written_too():
    assert json.loads(write_message(status_pb2.Status(code=3), Format.JSON)) == {"code": 3}


@pytest.mark.parametrize("text", ['{"parent": "p", "modelConfigs": [{}]}', 'parent: "p" model_configs { a: [1, 2] }'])
def test_top_level_fields_tell_kinds_of_request_apart(text):
    assert list(top_level_fields(text.encode(), Settings())) == ["parent", "model_configs"]


def test_endings_name_a_format_in_any_case():
    names = ["a.JSON", "día 1.Json.GZ", "a.textproto", "a.BINPB", "a.dat", "json"]
    assert [format_of(name) for name in names] == [Format.JSON, Format.JSON, Format.TEXT, Format.BINARY, None, None]
