"""The generator's promise, and the measurements of speed at a size where they take no time."""

import sys

import pytest

from benchmarks.generate import ALL, COMMON, TAGGED, generate
from benchmarks.generate.streets import build_streets
from benchmarks.speed import rows
from tests.build import solve_raw


@pytest.mark.parametrize(("size", "rules", "seed"), [(1, ALL, 0), (40, (), 1), (90, COMMON, 2), (70, ALL, 3)])
def test_the_hidden_plan_serves_every_shipment_at_its_own_times(size, rules, seed):
    made = generate(size, rules, seed)
    response = solve_raw(made.request | {"injectedSolutionConstraint": {"routes": made.hidden}})
    assert response.metrics.aggregated_route_metrics.performed_shipment_count == size


@pytest.mark.parametrize("rules", [TAGGED[:3], (*ALL, *TAGGED[:3]), (*COMMON, *TAGGED)], ids=len)
def test_the_rules_that_ride_on_tags_are_planted_and_served(rules, tmp_path):
    pytest.importorskip("tourwright_plugins.engines.native._kernel")
    made, settings = generate(48, rules), {}
    if "profiles" in rules:
        pytest.importorskip("osrm")
        settings["roads"] = tmp_path / "roads"
        build_streets(settings["roads"], made.points)
    hidden = solve_raw(made.request | {"injectedSolutionConstraint": {"routes": made.hidden}}, **settings)
    assert hidden.metrics.aggregated_route_metrics.performed_shipment_count == 48
    assert hidden.metrics.aggregated_route_metrics.delay_duration.seconds > 0
    assert any(route.breaks for route in hidden.routes)
    found = solve_raw(made.request, rounds=2000, **settings)
    assert found.metrics.skipped_mandatory_shipment_count == 0
    assert found.metrics.total_cost < hidden.metrics.total_cost


def test_a_seed_gives_one_request():
    assert generate(30, ALL, 1) == generate(30, ALL, 1) != generate(30, ALL, 2)


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")
@pytest.mark.parametrize("name", rows.ROWS)
def test_each_row_reports(name, tmp_path, monkeypatch):
    if name in ("engines", "tagged"):
        pytest.importorskip("tourwright_plugins.engines.native._kernel")
    monkeypatch.setenv("TOURWRIGHT_ROUNDS", "20")
    monkeypatch.setattr(rows, "STARTS", 1)
    if name not in ("overhead", "matrix"):  # These register a plugin, which must not stay in this process.
        monkeypatch.setattr(rows, "in_fresh_process", lambda function, *arguments: function(*arguments))
    rules = TAGGED[:3] if name == "tagged" else None
    options = rows.Options(tmp_path, [3], seconds=30, long_seconds=30, rules=rules, seed=0, threads=1, requests=())
    lines = list(rows.ROWS[name](options))
    assert lines[0].startswith(("3 shipments: ", "3 attributes ", "3 x 3: "))
