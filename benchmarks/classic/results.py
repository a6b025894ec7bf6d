"""The record of one run, as a line of JSON, and the gaps that follow from a set of them."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple


class Result(NamedTuple):
    family: str
    instance: str
    solver: str
    limit: float
    threads: int
    seed: int
    best_known: float | None
    seconds: float | None = None
    cost: int | None = None
    failure: str = ""
    """Why there is no cost."""


Gaps = dict[tuple[str, str], float | None]
"""By family and instance: percent above the reference, the mean over seeds. None if any seed gave no plan."""


class Column(NamedTuple):
    limit: float
    solver: str
    threads: int


def load(paths: Iterable[Path]) -> list[Result]:
    return [Result(**json.loads(line)) for path in paths for line in path.read_text().splitlines() if line]


def gaps(results: Sequence[Result]) -> dict[Column, Gaps]:
    """The reference is the best known cost. Without one it is PyVRP's in the same time, or else the best found."""
    runs: defaultdict[tuple[str, str], list[Result]] = defaultdict(list)
    for result in results:
        runs[result.family, result.instance].append(result)
    table: defaultdict[Column, Gaps] = defaultdict(dict)
    for key, found in runs.items():
        for column in dict.fromkeys(Column(run.limit, run.solver, run.threads) for run in found):
            costs = [run.cost for run in found if Column(run.limit, run.solver, run.threads) == column]
            peer = [run.cost for run in found if run.cost and (run.solver, run.limit) == ("pyvrp", column.limit)]
            table[column][key] = None
            if None not in costs:
                reference = found[0].best_known or fmean(peer or [min(run.cost for run in found if run.cost)])
                table[column][key] = 100 * (fmean(filter(None, costs)) / reference - 1)
    return dict(table)
