"""What the native search promises beyond a sound plan."""

import pytest

from benchmarks.generate import generate
from benchmarks.generate.rules import RULES
from tests.build import (
    at,
    cost,
    delivery,
    message,
    minutes,
    order,
    pair,
    request,
    skipped,
    solve,
    vehicle,
    visit,
    window,
)
from tourwright import Settings
from tourwright.deadline import Deadline
from tourwright.pipeline.prepare import prepare
from tourwright.problem import Hinge, Search
from tourwright.wire.request import Request
from tourwright_plugins.engines.native import NativeEngine

pytest.importorskip("tourwright_plugins.engines.native._kernel", reason="the kernel was not built")


def native(asked, **settings):
    return solve(asked, engine="native", **settings)


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize(("shipments", "rules"), [(320, ["windows", "loads", "pairs"]), (90, RULES)])
def test_a_seed_with_a_round_budget_always_gives_the_same_plan(shipments, rules, threads):
    asked = generate(shipments, rules).request
    first, again, other = (native(asked, rounds=600, threads=threads, seed=seed) for seed in (7, 7, 8))
    assert first == again
    assert first != other


@pytest.mark.parametrize("threads", [1, 2])
def test_parts_that_share_no_vehicle_each_get_their_best_route(threads):
    """Forty vans each have three stops on one road, and are best off driving to the farthest and back."""
    shipments = [delivery(km + van, allowed_vehicle_indices=[van]) for van in range(40) for km in (5, 1, 3)]
    plan = native(request(shipments, [vehicle(cost_per_kilometer=1)] * 40), threads=threads)
    assert cost(plan) == pytest.approx(sum(2 * (5 + van) for van in range(40)))


def test_a_plan_is_never_overloaded_though_the_search_may_be():
    """One van for all would save a fixed cost of 1,000, and is short of room by 1 kg in 120."""
    shipments = [delivery(1 + index, load=10) for index in range(12)]
    plan = native(request(shipments, [vehicle(capacity=119, fixed_cost=1000, cost_per_kilometer=1)] * 2), rounds=3000)
    assert sorted(len(route["visits"]) for route in plan["routes"]) == [1, 11]
    assert cost(plan) == pytest.approx(2000 + 2 + 24)


def test_optional_shipments_that_pay_only_together_are_served():
    """The trip costs 150. Each of the twenty earns 10, so none pays alone."""
    shipments = [delivery(50, penalty_cost=10) for _ in range(20)]
    assert skipped(native(request(shipments, [vehicle(fixed_cost=50, cost_per_kilometer=1)]))) == []


def test_a_long_route_that_does_not_pay_as_a_whole_is_not_driven():
    """The trip costs 150, and the hundred together earn 100. Leaving out any one saves nothing."""
    shipments = [delivery(50, penalty_cost=1) for _ in range(100)]
    assert cost(native(request(shipments, [vehicle(fixed_cost=50, cost_per_kilometer=1)]))) == pytest.approx(100)


def test_one_lorry_replaces_ten_vans_that_are_each_cheaper():
    shipments = [delivery(40, load=5) for _ in range(20)]
    vans, lorry = [vehicle(capacity=10, cost_per_kilometer=1)] * 10, vehicle(capacity=100, cost_per_kilometer=4)
    assert cost(native(request(shipments, [*vans, lorry]))) == pytest.approx(320)


def test_a_precedence_rule_moves_another_route_earlier():
    """Van 0 would rather deliver at 10:00, but van 1's delivery must follow by an hour and closes at 9:00."""
    late = window(soft_start_time=at(10), cost_per_hour_before_soft_start_time=6)
    shipments = [
        delivery(visit(1, time_windows=[late]), allowed_vehicle_indices=[0]),
        delivery(visit(2, during=(0, 9)), allowed_vehicle_indices=[1]),
        *(pair(3, 4) for _ in range(10)),
    ]
    rule = {"first_index": 0, "second_index": 1, "first_is_delivery": True, "second_is_delivery": True}
    plan = native(request(shipments, [vehicle()] * 2, precedence_rules=[rule | {"offset_duration": minutes(60)}]))
    assert (skipped(plan), cost(plan)) == ([], pytest.approx(12))


@pytest.mark.parametrize("rate", [1e-30, 1e-300])
def test_timing_ends_when_one_rate_is_lost_in_the_rounding_of_another(rate):
    soft = window(soft_start_time=at(3), cost_per_hour_before_soft_start_time=7)
    shipments = [delivery(visit(km, time_windows=[soft])) for km in (2, 5, 9)]
    plan = native(request(shipments, [vehicle(cost_per_hour=20)] * 2, global_duration_cost_per_hour=rate))
    assert cost(plan) == pytest.approx(6)


def test_a_distance_limit_is_held_to_the_exact_meter():
    """Past 16,777,216 a float cannot tell whole meters apart."""
    asked = request([delivery(1, penalty_cost=1)], [vehicle(route_distance_limit={"max_meters": 40_000_000})])
    rows = asked["model"]["duration_distance_matrices"][0]["rows"]
    rows[0]["meters"][1] = rows[1]["meters"][0] = 20_000_000
    assert order(native(asked)) == [0]
    rows[0]["meters"][1] += 0.5
    assert order(native(asked)) == []


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda problem: problem.tasks[0].deliveries.append(99), "an index out of range"),
        (lambda problem: problem.tasks[0].pickups.append(0), "a stop in two tasks"),
        (lambda problem: setattr(problem.stops[0], "cost", float("nan")), "NaN"),
        (lambda problem: setattr(problem.stops[0], "late", (Hinge(0, -1),)), "a negative rate"),
        (lambda problem: problem.travel.arrivals.__setitem__(0, 99), "a place out of range"),
    ],
)
def test_a_plugins_slip_is_an_error_and_not_a_crash(damage, words):
    _, problem = prepare(Request.from_message(message(request([delivery(1)]))), Settings(), Deadline())
    damage(problem)
    with pytest.raises(ValueError, match=words):
        NativeEngine().solve(problem, Search(seconds=10))


@pytest.mark.parametrize("seed", range(4))
def test_the_final_times_change_the_windows_of_two_coupled_routes_at_once(seed):
    """Van 0 saves two paid hours by its later start, but only if van 1's delivery takes its later window too."""
    shipments = [
        delivery(visit(0), allowed_vehicle_indices=[0]),
        delivery(visit(0, time_windows=[window(9, 10), window(12, 13)]), allowed_vehicle_indices=[1]),
        *(delivery(visit(0, during=(15, 15)), allowed_vehicle_indices=[0]) for _ in range(10)),
    ]
    vans = [vehicle(start_time_windows=[window(8, 8), window(10, 10)], cost_per_hour=10), vehicle()]
    rule = {"first_index": 0, "second_index": 1, "first_is_delivery": True, "second_is_delivery": True}
    asked = request(shipments, vans, precedence_rules=[rule | {"offset_duration": minutes(60)}])
    assert cost(native(asked, rounds=0, seed=seed)) == pytest.approx(50)
