"""The routing model by itself. Repair and polish would hide its faults from tests of the whole engine."""

import pytest

from tests.ortools_engine.problems import budget, judge_of
from tests.properties.mixes import RULES, mix
from tourwright_plugins.engines.ortools.scope import drivable_vehicles, servable_tasks
from tourwright_plugins.engines.ortools.search import Library


@pytest.mark.parametrize("seed", [0, 2, 3])
@pytest.mark.parametrize("rule", RULES)
def test_the_library_finds_a_sound_plan_and_prices_it_as_the_judge_does(rule, seed):
    judge, terms = judge_of(mix(seed, shipments=4, vehicles=2, rules=[rule])), budget(rounds=30)
    vehicles = drivable_vehicles(judge.problem)
    library = Library(judge.problem, vehicles, servable_tasks(judge.problem, vehicles), {}, terms)

    found = library.improve(library.construct(terms).draft, terms)

    verdict = judge.verdict(found.draft)
    assert verdict is not None
    assert verdict.routes
    assert found.cost == pytest.approx(verdict.score.cost, rel=1e-3)
