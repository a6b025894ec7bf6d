from functools import partial

import pytest

from tests.build import solve_raw


@pytest.fixture
def solve(engine):
    return partial(solve_raw, engine=engine, rounds=ROUNDS[engine])


ROUNDS = {"native": 500, "ortools": 20}
