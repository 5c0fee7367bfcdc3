"""Sizes past which input is refused. docs/limits.md gives the reasons."""

import os
import re

from phylomc.errors import InputError

MAX_RECORD_BYTES = 128 * 2**20
MAX_TAXA = 200_000
MAX_COLUMNS = 100_000
MAX_ATTRIBUTES = 10_000
MAX_ANNOTATION_WORDS = 20_000
MAX_CLADE_PAIRS = 10**12
MAX_TRAIT_STATES = 200
MAX_JUMPS = 1_000_000
MAX_SLICES = 1_000
MAX_BLOCKS = 5_000
MAX_PARTICIPANTS = 100_000
MAX_ORDER = 8
MAX_NAMES = 100_000_000
MAX_SHIFT_PATH = 20_000
MAX_TIPS_BY_BRANCH = 5_000
MAX_EXPANSION = 500
EXPANSION_FREE_BYTES = 64 * 2**20

_CGROUP_MOUNT = re.compile(
    r"^(?:\S+ ){3}(?P<root>\S+) (?P<point>\S+) .* - cgroup(?P<version>2?) \S+ (?P<options>\S+)", re.M
)


def available_memory() -> int:
    """Bytes that this process may hope to use: the least of the machine's memory and the caps set on the process."""
    try:
        import resource

        caps = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    except (ImportError, ValueError):
        return 2**62
    return min(cap for cap in [*caps, *control_group_limits()] if cap > 0)


def control_group_limits(proc: str = "/proc/self") -> list[int]:
    """The memory limits of this process's control group and of those above it, in version 1 or 2.

    Slurm puts a job's limit on a group above the task's own.
    """
    groups = {}
    for line in _text_of(f"{proc}/cgroup").splitlines():
        _, _, rest = line.partition(":")
        controllers, _, group = rest.partition(":")
        groups.update(dict.fromkeys(controllers.split(","), group))
    limits = []
    for mount in _CGROUP_MOUNT.finditer(_text_of(f"{proc}/mountinfo")):
        controller, name = ("", "memory.max") if mount["version"] else ("memory", "memory.limit_in_bytes")
        if controller not in groups or (controller and controller not in mount["options"].split(",")):
            continue
        # A container sees only its own part of the tree, mounted at the top.
        steps = os.path.relpath(groups[controller] or "/", mount["root"]).split("/")
        for depth in range(1 if ".." in steps else len(steps) + 1):
            limit = _text_of(os.path.join(mount["point"], *steps[:depth], name)).strip()
            limits += [int(limit)] if limit.isdecimal() else []
    return limits


def _text_of(path: str) -> str:
    try:
        with open(path, encoding="utf-8", errors="surrogateescape") as file:
            return file.read()
    except OSError:
        return ""


def check_memory(needed_bytes: float, what: str, remedy: str, path: str | None = None) -> None:
    """Refuse work whose arrays would not fit, before the system kills the process without a word."""
    if needed_bytes > 2**27 and needed_bytes > (available := available_memory()):
        amount = f"about {needed_bytes / 1e9:,.1f} GB, " if needed_bytes > 1.5 * available else ""
        cause = f"{what} would need {amount}more than the {available / 1e9:,.1f} GB of memory available"
        raise InputError(cause, path, remedy=remedy)
