"""Errors and warnings about a request, each with a code and the path of its field."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import TypeAlias

Path: TypeAlias = tuple[tuple[str, int | str | None], ...]
"""Steps of a field's name and its index or key, without the leading `model`: `(("shipments", 2), ("pickups", 0))`."""


def spell(path: Path) -> str:
    return ".".join(name if at is None else f"{name}[{at!r}]" for name, at in path)


@dataclass(frozen=True)
class Finding:
    code: IntEnum
    message: str
    paths: tuple[Path, ...] = ()
    values: str = ""

    def __str__(self) -> str:
        return f"{' and '.join(map(spell, self.paths))}: {self.message}" if self.paths else self.message


@dataclass
class Findings:
    errors: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    def error(self, code: IntEnum, message: str, *paths: Path, values: str = "") -> None:
        self.errors.append(Finding(code, message, paths, values))

    def warn(self, code: IntEnum, message: str, *paths: Path, values: str = "") -> None:
        self.warnings.append(Finding(code, message, paths, values))
