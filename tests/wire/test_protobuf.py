"""Protobuf's text and binary formats as users have them."""

import pytest

from tests.wire.samples import read, refusal
from tourwright.wire.formats import Format

TEXT = """# proto-message: OptimizeToursRequest
search_mode: return_fast;  populate_polylines: t
label: 'Caf\\303\\251 ' "du" ' \\u6771'  # a comment
model <
  objectives { type: MIN_DISTANCE }
  vehicles: [{ fixed_cost: 1.5f }, {}]
  vehicles { load_limits { key: "kg" value { start_load_interval { min: 0x10, max: 020 } } } }
>
injected_first_solution_routes { travel_steps { duration { seconds: 1 } } vehicle_index: 1 }
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_hand_written_text(line_end):
    limited = {"loadLimits": {"kg": {"startLoadInterval": {"min": 16, "max": 16}}}}
    model = {"objectives": [{"type": "MIN_DISTANCE"}], "vehicles": [{"fixedCost": 1.5}, {}, limited]}
    same = {"searchMode": "RETURN_FAST", "populatePolylines": True, "label": "Café du 東", "model": model}
    assert read(TEXT.replace("\n", line_end)) == read(same | {"injectedFirstSolutionRoutes": [{"vehicleIndex": 1}]})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("model {\n shipments {\n penalty: 1 } }", 'line 3 (model.shipments[0]): unknown field "penalty"'),
        ("model { vehicles { fixed_cots: 1 } }", 'Did you mean "fixed_cost"'),
        ('label: "a"\nlabel: "b"', 'line 2: duplicate key "label"'),
        ('model { shipments { load_demands { key: "a" } load_demands { key: "a" } } }', 'duplicate key "a"'),
        ("label: a", "expected text in quotes"),
        ('label: "a', "expected a value"),
        ('label: "\\377"', "valid UTF-8"),
        ('label: "C:\\data"', "starts no escape"),
        ('timeout: "30s"', 'expected "{"'),
        ("model { vehicles {", "not the end of the text"),
        ("model { max_active_vehicles: 1.5 }", "expected a whole number"),
    ],
)
def test_a_refusal_of_text_names_the_line_and_the_cause(text, words):
    assert words in refusal(text)


def test_binary_that_is_cut_short_is_refused():
    data = read({"model": {"shipments": [{"label": "parcel"}]}}).SerializeToString()
    assert "cut short" in refusal(data[:-1], Format.BINARY)


def test_an_unknown_binary_field_is_refused_but_a_retired_one_is_dropped():
    unknown = b"\xf8\x06\x01"  # Field 111 holds 1.
    request = read({"model": {"vehicles": [{}]}, "injectedFirstSolutionRoutes": [{}]})
    clean = request.SerializeToString()
    request.injected_first_solution_routes[0].MergeFromString(unknown)
    assert read(request.SerializeToString()).SerializeToString() == clean
    request.model.vehicles[0].MergeFromString(unknown)
    assert "model.vehicles[0]: unknown field number 111" in refusal(request.SerializeToString())
