"""Turns a matrix's cells into arrays with no Python code run for each cell, since there may be millions."""

import struct
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_REMEMBERED = 200_000


def to_array(numbers: Sequence[float]) -> NDArray[np.float64]:
    """Twice as fast as numpy's own conversion. Unlike that, it raises struct.error for text and None."""
    array = np.empty(len(numbers))
    struct.pack_into(f"{len(numbers)}d", array.data, 0, *numbers)
    return array


class Durations(dict[Any, float]):
    """A matrix has few distinct durations, so each is parsed only once."""

    def __init__(self, parse: Callable[[Any], float]) -> None:
        self._parse = parse

    def row(self, cells: Sequence[Any]) -> NDArray[np.float64]:
        return to_array(itemgetter(*cells)(self) if len(cells) > 1 else [self[cell] for cell in cells])

    def __missing__(self, cell: Any) -> float:
        seconds = self._parse(cell)
        # Python takes true for 1 and false for 0, so an object that holds either number would be no safe key.
        safe = type(cell) is not tuple or not any(value in (0, 1) for _, value in cell)
        if safe and len(self) < _MOST_REMEMBERED:
            self[cell] = seconds
        return seconds
