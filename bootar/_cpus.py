"""How many CPUs this process may use."""

import math
import os
from functools import cache
from itertools import permutations, product
from pathlib import Path


def usable_cpus() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    return math.ceil(min(count, cgroup_quota()))


@cache
def cgroup_quota(mount: str = "/sys/fs/cgroup", membership: str = "/proc/self/cgroup") -> float:
    """The tightest CPU quota of the process's control group and its parents, in CPUs."""
    quota = math.inf
    for line in _read(Path(membership)).splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        path = Path(group.lstrip("/"))
        # The mount may list its controllers in any order.
        mounts = [",".join(order) for order in permutations(controllers.split(",")[:4])]
        for name, level in product({controllers, *mounts}, (path, *path.parents)):
            folder = Path(mount, name, level)
            fields = _read(folder / "cpu.max").split() or [
                _read(folder / f"cpu.cfs_{part}_us").strip() for part in ("quota", "period")
            ]
            if all(field.isdigit() and int(field) for field in fields):
                quota = min(quota, int(fields[0]) / int(fields[1]))
    return quota


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
