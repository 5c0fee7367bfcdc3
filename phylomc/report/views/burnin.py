"""The terminal view of `burnin`: a sentence per chain, the estimators side by side, and the tests that failed."""

from typing import Any

from phylomc.choices import BURNIN_METHODS
from phylomc.model.table import Result, Table
from phylomc.report.terminal import BAD, DOUBTFUL, GOOD, Part, Section, Styled
from phylomc.report.text import short_names

_MOST_QUANTITIES = 16


def view(result: Result[Any]) -> list[Part]:
    short = short_names(result["burnin"]["chain"])
    parts: list[Part] = [_recommendation(short[row["chain"]], row) for row in result["burnin"].rows()]

    cuts: dict[tuple[str, str], list[Styled]] = {}
    order: dict[tuple[str, str], float] = {}
    for row in result["estimates"].rows():
        key = short[row["chain"]], row["quantity"]
        text = f"{row['burnin_samples']:,}" if row["converged"] else "–" if row["converged"] is None else "none"
        cuts.setdefault(key, []).append(Styled(text, DOUBTFUL if text == "none" else "", is_number=True))
        order[key] = order.get(key, 0) - (1e18 if text == "none" else row["burnin_samples"] or 0)
    keys = sorted(cuts, key=lambda key: order[key])
    columns: dict[str, list[Any]] = {"chain": [key[0] for key in keys], "quantity": [key[1] for key in keys]}
    columns |= {method: [cuts[key][index] for key in keys] for index, method in enumerate(BURNIN_METHODS)}
    parts.append(
        Section("Burn-in in samples by each estimator, latest first", Table(columns), "estimates", _MOST_QUANTITIES)
    )

    tests = [row for row in result["run_length"].rows() if row["passed"] is not None]
    failed = sorted((row for row in tests if not row["passed"]), key=lambda row: -(row["needed_generations"] or 0))
    if not failed:
        return [*parts, "", Styled(f"All {len(tests):,} run-length tests pass.", GOOD)] if tests else parts
    columns = {
        name: [row[name] for row in failed] for name in ("quantity", "test", "value", "threshold", "needed_generations")
    }
    table = Table({"chain": [short[row["chain"]] for row in failed], **columns})
    return [*parts, Section(f"{len(failed):,} of {len(tests):,} run-length tests fail", table, "run_length", 8)]


def _recommendation(chain: str, row: dict[str, Any]) -> Styled:
    if not row["converged"]:
        advice = "phylomc check says what to do" if row["note"].endswith("not finite") else "Run it for longer"
        return Styled(f"{chain}: {row['note']}. {advice}.", BAD)
    if not row["burnin_samples"]:
        return Styled(f"{chain}: stationary from the start" + (f"; {row['note']}." if row["note"] else "."), GOOD)
    until = "" if row["burnin_generation"] is None else f", all before generation {row['burnin_generation']:,}"
    amount = f"{row['burnin_samples']:,} samples ({row['burnin_fraction']:.1%}{until})"
    return Styled(f"{chain}: drop {amount}; limited by {row['limiting_quantity']}.", GOOD)
