"""Prints saved results as Markdown: the gap on each instance, and the mean of each family."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean

from benchmarks.classic.results import Column, Gaps, Result, gaps, load
from benchmarks.classic.solvers import NAMES


def tabulate(results: Sequence[Result]) -> Iterator[str]:
    table = gaps(results)
    for limit in sorted({column.limit for column in table}):
        columns = sorted(
            (each for each in table if each.limit == limit), key=lambda each: list(NAMES).index(each.solver)
        )
        runs = [result for result in results if result.limit == limit]
        rows = [[f"Gap in % at {limit:g} s", *map(_heading, columns)], ["---", *["---:"] * len(columns)]]
        for family in sorted({run.family for run in runs}):
            keys = sorted({(family, run.instance) for run in runs if run.family == family})
            rows += [[" ".join(key), *(_mean(table[column], [key]) for column in columns)] for key in keys]
            rows.append([f"**{family} mean**", *(_mean(table[column], keys) for column in columns)])
        took = [[run.seconds or 0 for run in runs if (run.solver, run.threads) == column[1:]] for column in columns]
        rows.append(["longest run, s", *(f"{max(seconds):.1f}" for seconds in took)])
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        for name, *cells in rows:
            yield f"| {' | '.join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])} |"
        yield ""
    if unrecorded := sorted({result.family for result in results if result.best_known is None}):
        yield f"No best known cost in {', '.join(unrecorded)}: gaps are to PyVRP's plan, or else to the best found."
    yield from sorted(
        {f"{NAMES[run.solver]}, {run.family} {run.instance}: {run.failure}" for run in results if run.failure}
    )


def _heading(column: Column) -> str:
    return NAMES[column.solver] + (f", {column.threads} threads" if column.threads > 1 else "")


def _mean(column: Gaps, keys: Sequence[tuple[str, str]]) -> str:
    """A mean that leaves out instances with no plan says how many it covers."""
    found = [gap for key in keys if (gap := column.get(key)) is not None]
    return f"{fmean(found):.2f}" + f" ({len(found)} of {len(keys)})" * (len(found) < len(keys)) if found else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, nargs="+", help="files written by --save")
    print(*tabulate(load(parser.parse_args().results)), sep="\n")


if __name__ == "__main__":
    main()
