"""The operator's choices about the search."""

import math
import os
from functools import cache
from pathlib import Path
from typing import Any

from tourwright.settings import Setting, whole

ENGINE = Setting[str | None]("engine", None, str, "native or ortools (default: the best that takes the request)")
THREADS = Setting[int | None]("threads", None, whole(1, 1024), "threads of one search (default: the CPUs available)")
SEED = Setting("seed", 0, whole(0), "seeds the search's random choices")
ROUNDS = Setting[int | None](
    "rounds", None, whole(0), "ends the search after this much work, so that a seed always gives the same plan"
)
SETTINGS: tuple[Setting[Any], ...] = (ENGINE, THREADS, SEED, ROUNDS)


@cache
def available_cpus(root: Path = Path("/")) -> int:
    """The CPUs that this process may run on, or fewer if its control group has a quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, math.ceil(min([count, *map(_quota, _control_groups(root))])))


def _control_groups(root: Path) -> list[Path]:
    """This process's groups and those above them, under version 2 and version 1. A quota on any of them binds."""
    mount, groups = root / "sys/fs/cgroup", []
    for line in [*_text(root / "proc/self/cgroup").splitlines(), "::/", ":cpu:/"]:
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            own = Path(path.lstrip("/"))
            groups += [mount / ("cpu" if controllers else "") / level for level in (own, *own.parents)]
    return groups


def _quota(group: Path) -> float:
    text = _text(group / "cpu.max") or f"{_text(group / 'cpu.cfs_quota_us')} {_text(group / 'cpu.cfs_period_us')}"
    match text.split():
        case [quota, period] if quota.isdecimal() and period.isdecimal() and int(period):
            return int(quota) / int(period)
    return math.inf


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except (OSError, ValueError):
        return ""
