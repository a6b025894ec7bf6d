"""A suggested change to a request, as words and as data."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from tourwright.wire.messages import Message


@dataclass(frozen=True)
class Change:
    path: tuple[str | int, ...]
    """From the request down to one field, by names, indices and keys: ("model", "vehicles", 2, "fixed_cost")."""
    value: Any
    """A number, or a list of numbers. Times and durations are set through their `seconds`."""
    words: str = ""
    size: float = 0.0
    """Roughly how much it asks for, where 1 is an hour or the doubling of a limit."""

    def apply(self, request: Message) -> None:
        """Makes the change in a raw OptimizeToursRequest."""
        owner, name = _field(request, self.path)
        if isinstance(self.value, list):
            getattr(owner, name)[:] = self.value
        else:
            setattr(owner, name, self.value)


@contextmanager
def applied(changes: Sequence[Change], request: Message) -> Iterator[None]:
    """Makes changes for a while, in fields that are already set. A copy of a large request would take too long."""
    with ExitStack() as undo:
        for change in changes:
            old = getattr(*_field(request, change.path))
            undo.callback(Change(change.path, list(old) if isinstance(change.value, list) else old).apply, request)
            change.apply(request)
        yield


def _field(request: Message, path: Sequence[str | int]) -> tuple[Message, str]:
    owner = request
    for step in path[:-1]:
        owner = getattr(owner, str(step)) if hasattr(owner, "DESCRIPTOR") else owner[step]
    return owner, str(path[-1])
