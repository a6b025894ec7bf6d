"""Plans that estimates guide: with too many places for Valhalla, or too little time."""

import time
from itertools import pairwise
from types import SimpleNamespace

import pytest

from tests.build import delivery, minutes, order, pair, skipped, solve, vehicle, visit
from tests.roads.maps import TOWN_DEPOT as DEPOT
from tests.roads.maps import assert_drawn, by_road, meters, scattered, seconds, spot, trip, warnings
from tourwright_plugins.travel.roads import matrix_builder, mender, refiner
from tourwright_plugins.travel.roads.leg_router import LegRouter
from tourwright_plugins.travel.roads.valhalla import Valhalla


@pytest.fixture
def asked_for(monkeypatch):
    """The pairs that Valhalla is asked for in tables, and as routes."""
    log, table, route = {"table": [], "route": []}, Valhalla.table, Valhalla.route

    def logged_table(self, mode, sources, targets, limit):
        log["table"] += [(mode, source, target) for source in sources for target in targets]
        return table(self, mode, sources, targets, limit)

    monkeypatch.setattr(Valhalla, "table", logged_table)
    monkeypatch.setattr(Valhalla, "route", lambda self, *leg: log["route"].append(leg) or route(self, *leg))
    return log


def test_with_only_near_pairs_the_final_legs_are_still_exact(valhalla_folder, few_pairs, asked_for):
    places = scattered(40)
    fleet = [vehicle(DEPOT, capacity=14, cost_per_hour=30)] * 3
    plan = solve(by_road([delivery(each, load=1) for each in places], fleet), roads=valhalla_folder)
    assert len(set(asked_for["table"])) < 41 * 41 / 4
    assert not skipped(plan)
    assert_drawn(plan, DEPOT, places)
    stops = [DEPOT, *(places[each] for each in order(plan))]
    alone = [solve(trip(*leg), roads=valhalla_folder) for leg in pairwise(stops[:5])]
    assert [(seconds(each)[0], meters(each)[0]) for each in alone] == [*zip(seconds(plan), meters(plan), strict=True)][
        :4
    ]


def test_limits_hold_on_the_real_legs_when_estimates_are_far_too_short(valhalla_folder, few_pairs, monkeypatch):
    monkeypatch.setattr(matrix_builder, "CAUTION", 0.4)
    places = scattered(30)
    limits = {"route_distance_limit": {"max_meters": 22_000}, "route_duration_limit": {"max_duration": minutes(40)}}
    plan = solve(by_road(map(delivery, places), [vehicle(DEPOT, fixed_cost=99, **limits)] * 6), roads=valhalla_folder)
    used = [at for at, route in enumerate(plan["routes"]) if "visits" in route]
    assert max(sum(meters(plan, at)) for at in used) <= 22_000
    assert max(sum(seconds(plan, at)) for at in used) <= 40 * 60
    assert not skipped(plan)
    assert_drawn(plan, DEPOT, places)


def test_a_detour_limit_is_measured_against_the_real_direct_ride(valhalla_folder, few_pairs, monkeypatch):
    monkeypatch.setattr(matrix_builder, "CAUTION", 5)
    places = scattered(12)
    ride = spot("town", 100, 0), spot("town", 3900, 4000)
    shipments = [pair(*ride, pickup_to_delivery_absolute_detour_limit="0s")]
    plan = solve(
        by_road(shipments + [delivery(visit(each, stay=1)) for each in places], [vehicle(DEPOT)]), roads=valhalla_folder
    )
    boarded = order(plan).index(0)
    assert order(plan)[boarded + 1] == 0


def test_a_place_is_routed_once_for_all_who_travel_alike_and_a_warm_instance_asks_nothing(valhalla_folder, asked_for):
    fleet = [vehicle(DEPOT), vehicle(DEPOT, travel_mode="DRIVING", route_modifiers={"avoid_indoor": True})]
    asked = by_road(map(delivery, scattered(5) * 2), fleet)
    cold = solve(asked, roads=valhalla_folder)
    assert len(asked_for["table"]) == 6 * 6
    before = {name: len(log) for name, log in asked_for.items()}
    assert solve(asked, roads=valhalla_folder) == cold
    assert {name: len(log) for name, log in asked_for.items()} == before


def courier_day():
    places = scattered(60)
    hours = [(8 + at % 4 / 2, 8.7 + at % 4 / 2) for at in range(30)]
    ends = zip(places[:30], places[30:], hours, strict=True)
    jobs = [pair(visit(source, during=hour), visit(target, during=hour)) for source, target, hour in ends]
    return by_road(jobs, [vehicle(DEPOT, cost_per_traveled_hour=30)] * 10, timeout="600s")


def test_a_plan_that_poor_estimates_guide_is_nearly_as_good_as_one_on_the_whole_table(
    valhalla_folder, request, monkeypatch
):
    whole = solve(courier_day(), roads=valhalla_folder, rounds=3000)
    request.getfixturevalue("few_pairs")
    monkeypatch.setattr(matrix_builder, "CAUTION", 0.8)
    guided = solve(courier_day(), roads=valhalla_folder, rounds=3000)
    assert not skipped(guided)
    assert guided["metrics"]["totalCost"] < 1.05 * whole["metrics"]["totalCost"]


def test_mending_costs_only_the_stops_that_it_must_move(valhalla_folder, few_pairs, monkeypatch):
    """With no second search, the plan that estimates made too full is compared with what becomes of it."""
    found, mend = {}, mender.PlanMender.mend

    def spied(self, plan, **how):
        found.update(self.leg_router.route_legs(plan))
        return mend(self, plan, **how)

    monkeypatch.setattr(mender.PlanMender, "mend", spied)
    monkeypatch.setattr(refiner, "PADDINGS", ())
    monkeypatch.setattr(matrix_builder, "CAUTION", 0.8)
    shipments = [delivery(visit(each, stay=3)) for each in scattered(80)]
    fleet = [vehicle(DEPOT, fixed_cost=99, route_duration_limit={"max_duration": minutes(90)})] * 8
    kept_shares = []
    for seed in range(3):
        found.clear()
        plan = solve(by_road(shipments, fleet), roads=valhalla_folder, rounds=3000, seed=seed)
        assert not skipped(plan)
        legs = [leg for at in range(len(fleet)) for leg in pairwise(order(plan, at))]
        kept = set(legs) & {(source, target) for _, source, target in found}
        kept_shares.append(len(kept) / len(legs))
    assert 0.6 < sum(kept_shares) / len(kept_shares) < 1


@pytest.fixture
def no_time(monkeypatch):
    """Not even for one table."""
    monkeypatch.setattr(matrix_builder, "OVERRUN", 0)
    monkeypatch.setattr(matrix_builder, "PROBING_SECONDS", 0)
    monkeypatch.setattr(matrix_builder, "WAVE_SHARE", 0)


@pytest.mark.parametrize("router", ["valhalla_folder", "osrm_url"])
def test_with_no_time_for_a_table_the_plan_is_sound_and_names_a_stop_that_is_cut_off(
    request, router, no_time, monkeypatch
):
    monkeypatch.setattr(mender, "GRACE", 600)
    places = [spot("town", 1500, -500), *scattered(30)]
    fleet = [vehicle(DEPOT, fixed_cost=99, route_duration_limit={"max_duration": minutes(45)})] * 10
    plan = solve(by_road(map(delivery, places), fleet, timeout="0.001s"), roads=request.getfixturevalue(router))
    assert skipped(plan) == [0] and list(warnings(plan)) == ["LOCATION_CUT_OFF"]
    assert max(sum(seconds(plan, at)) for at in range(10) if order(plan, at)) <= 45 * 60
    assert_drawn(plan, DEPOT, places)


def test_with_no_time_for_all_legs_those_that_were_routed_are_planned(valhalla_folder, no_time, monkeypatch):
    look_up = LegRouter.look_up

    def first_half(self, plan, limit):
        found = look_up(self, plan, mender.Deadline())
        return dict([*found.items()][: len(found) // 2]) if limit.seconds is not None else found

    monkeypatch.setattr(LegRouter, "look_up", first_half)
    monkeypatch.setattr(mender, "GRACE", -1)
    places = scattered(30)
    plan = solve(by_road(map(delivery, places), [vehicle(DEPOT)], timeout="0.001s"), roads=valhalla_folder)
    assert (len(order(plan)), list(warnings(plan))) == (15, ["ROADS_OUT_OF_TIME"])
    assert_drawn(plan, DEPOT, places)


def test_the_table_and_the_search_leave_a_slow_router_the_time_for_the_legs(valhalla_folder, monkeypatch):
    """The clock jumps by 30 s for each leg that is routed before the table."""
    clock, skew, allowed = time.monotonic, [], {}
    route, build, search = Valhalla.route, matrix_builder.MatrixBuilder.build, mender.PlanMender.search

    def slow_route(self, *leg):
        skew.append(0 if allowed else 30)
        return route(self, *leg)

    def spied_build(self):
        allowed.setdefault("table", self.seconds)
        return build(self)

    def spied_search(self, plan, seconds, rounds):
        allowed.setdefault("search", seconds)
        return search(self, plan, seconds, rounds)

    monkeypatch.setattr(matrix_builder, "time", SimpleNamespace(monotonic=lambda: clock() + sum(skew)))
    monkeypatch.setattr(matrix_builder, "MANY_PLACES", 0)
    monkeypatch.setattr(Valhalla, "route", slow_route)
    monkeypatch.setattr(matrix_builder.MatrixBuilder, "build", spied_build)
    monkeypatch.setattr(mender.PlanMender, "search", spied_search)
    solve(by_road(map(delivery, scattered(8)), [vehicle(DEPOT)], timeout="600s"), roads=valhalla_folder)
    assert 0 < allowed["search"] < 600 - 9 * 30 and 1 < allowed["table"] < 600 - 9 * 30


def test_a_plan_whose_legs_use_up_the_grace_is_still_repaired(valhalla_folder, no_time, monkeypatch):
    """The clock jumps by an hour while the first plan's legs are routed."""
    look_up = LegRouter.look_up

    def slow_at_first(self, plan, limit):
        is_first = bool(plan.routes) and not self._looked_up
        found = look_up(self, plan, limit)
        limit.started -= 3600 * is_first
        return found

    monkeypatch.setattr(LegRouter, "look_up", slow_at_first)
    monkeypatch.setattr(mender, "GRACE", 600)
    fleet = [vehicle(DEPOT, fixed_cost=99, route_duration_limit={"max_duration": minutes(45)})] * 10
    monkeypatch.setattr(matrix_builder, "CAUTION", 0.2)
    shipments = [delivery(visit(each, stay=2)) for each in scattered(30)]
    plan = solve(by_road(shipments, fleet, timeout="0.001s"), roads=valhalla_folder)
    assert not skipped(plan) and not warnings(plan)


def test_a_fixed_route_holds_however_long_its_legs_are_estimated(valhalla_folder, request, monkeypatch):
    asked = by_road(map(delivery, scattered(10)), [vehicle(DEPOT)])
    planned = solve(asked, roads=valhalla_folder)
    request.getfixturevalue("no_time")
    monkeypatch.setattr(matrix_builder, "CAUTION", 5)
    assert (
        solve(asked | {"injected_solution_constraint": {"routes": planned["routes"]}}, roads=valhalla_folder) == planned
    )
