"""The verdict of `check` in words, for the terminal and the page."""

import math
from dataclasses import dataclass
from typing import Any

from phylomc.choices import RUN_LONGER
from phylomc.errors import counted
from phylomc.model.table import Result
from phylomc.report.text import readable, short_names

FAIL, NOTE, OK, SKIPPED = "FAIL", "note", "ok", "–"
_TITLES = {
    "stationarity": "stationarity",
    "independence": "independence",
    "nsup": "n_sup",
    "rhat": "R-hat",
    "asdsf": "ASDSF",
    "parameter-ess": "parameter ESS",
    "tree-ess": "tree ESS",
}
_UPPER_LIMITS = ("rhat", "asdsf")


@dataclass(frozen=True)
class Finding:
    standing: str
    check: str
    text: str


def standing_of(row: dict[str, Any]) -> str:
    return SKIPPED if row["passed"] is None else FAIL if not row["passed"] else NOTE if row["advice"] else OK


def headline(result: Result[Any]) -> str:
    passed = result["verdict"]["passed"][0]
    runs = counted(len({item.chain for item in result.inputs}), "run")
    return f"PASS: no sign of trouble in {runs}" if passed else f"FAIL: do not use this analysis yet ({runs})"


def findings(result: Result[Any]) -> list[Finding]:
    """One line for each kind of check, worst first."""
    kinds: dict[str, list[dict[str, Any]]] = {}
    for row in result["checks"].rows():
        kinds.setdefault(row["check"], []).append(row)
    short = short_names([item.chain for item in result.inputs if item.chain])
    found = [
        _finding(check, [row for row in rows if row["passed"] is not None] or rows, short)
        for check, rows in kinds.items()
    ]
    return sorted(found, key=lambda finding: [FAIL, NOTE, OK, SKIPPED].index(finding.standing))


def _finding(check: str, rows: list[dict[str, Any]], short: dict[str, str]) -> Finding:
    standing = standing_of(rows[0])
    alike = [row for row in rows if standing_of(row) == standing]
    if standing == SKIPPED:
        text = rows[0]["advice"]
    elif math.isnan(rows[0]["threshold"]):
        more = f" (and {counted(len(alike) - 1, 'more run')})" if len(alike) > 1 else ""
        advice = (rows[0]["advice"] or "").removesuffix(f"; {RUN_LONGER}").removeprefix("no stationary part: ")
        text = "no trend is left after burn-in" if standing == OK else f"{short[rows[0]['chain']]}: {advice}{more}"
    else:
        upper = check in _UPPER_LIMITS
        worst = (max if upper else min)(alike, key=lambda row: 0 if math.isnan(row["value"]) else row["value"])
        value = (
            f"{math.floor(worst['value']):,}"
            if not upper and 10 <= worst["value"] < math.inf
            else readable(worst["value"])
        )
        aim = f"{'at most' if upper else 'at least'} {worst['threshold']:g}"
        if check in ("rhat", "parameter-ess"):
            missed = f"{len(alike)} of {len(rows)} {'above' if upper else 'below'} {worst['threshold']:g}"
            text = f"{f'all {aim}' if standing == OK else missed}; the worst is {value}, for {worst['quantity']}"
        else:
            text = f"{value} (aim: {aim})"
        text += f"; {worst['advice']}" if worst["advice"] and worst["advice"] != RUN_LONGER else ""
    return Finding(standing, _TITLES[check], text)


def closing_lines(result: Result[Any]) -> list[tuple[str, str]]:
    """What to do, the burn-in to use and what was not checked, each behind its label."""
    (verdict,) = result["verdict"].rows()
    burnin = f"{math.ceil(1000 * verdict['burnin'] - 1e-9) / 10:g}%"
    if verdict["burnin"] and verdict["burnin_generation"] is not None:
        burnin += f", all before generation {verdict['burnin_generation']:,}"
    if any(row["check"] == "stationarity" and not row["passed"] for row in result["checks"].rows()):
        burnin = f"none was found to be enough; the figures are for {burnin}"
    lines = [("What to do", verdict["advice"]), ("Burn-in", burnin), ("Not checked", verdict["unchecked"])]
    return [(name, text + ".") for name, text in lines if text]
