"""A quick run of the fuzzer. `python -m tests.fuzz` runs it at length."""

from collections import Counter

import pytest

from tests.fuzz.cases import case
from tests.fuzz.trial import try_case


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_bad_input_gets_an_error_or_a_right_answer(first):
    outcomes = Counter()
    for seed in range(first, first + 100):
        print("seed", seed)
        outcomes[try_case(case(seed))] += 1
    assert set(outcomes) == {"unreadable", "invalid", "answered"}
