import json

from tests import interface
from tests.support import ROOT


def breaks(released, now, place=""):
    """What is there may grow, and what is asked of the caller may shrink. Nothing else may change."""
    key = place.rpartition("/")[2]
    if isinstance(released, dict):
        for name, value in released.items():
            yield from breaks(value, now[name], f"{place}/{name}") if name in now else [f"{place}/{name} is gone"]
        return
    if key == "required":
        holds = set(now) <= set(released)
    elif key in ("optional", "multiple"):
        holds = now >= released
    elif key in ("positional", "keys", "input keys") or "/columns/" in place:
        holds = now[: len(released)] == released
    else:
        holds = now == released
    if not holds:
        yield f"{place} was {released!r}, and is {now!r}"


def test_the_released_interface_holds(monkeypatch):
    monkeypatch.chdir(ROOT)
    released = json.loads((ROOT / "tests" / "released.json").read_text())
    assert list(breaks(released, interface.described())) == []


def test_what_counts_as_a_break():
    released = {"columns": {"ess": ["a", "b"]}, "-x": {"default": 1}, "optional": True, "required": ["y"]}
    assert not list(breaks(released, released | {"columns": {"ess": ["a", "b", "c"]}, "more": 1, "required": []}))
    changes = {"columns": {"ess": ["a", "c", "b"]}, "-x": {}, "optional": False, "required": ["y", "z"]}
    assert len(list(breaks(released, changes))) == 4
    assert list(breaks(released, released | {"-x": {"default": 2}})) == ["/-x/default was 1, and is 2"]
