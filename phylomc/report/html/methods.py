"""A methods paragraph that states what was done and found, with its references."""

import math
from typing import Any

from phylomc.errors import counted
from phylomc.model.table import Result
from phylomc.report.text import readable

_REFERENCES = {
    "Magee 2024": "Magee AF (2024). An interpretable single-number summary of split-based convergence. Blog post.",
    "Magee et al. 2024": "Magee AF, Karcher M, Matsen FA, Minin VN (2024). How trustworthy is your tree? Bayesian "
    "phylogenetic effective sample size through the lens of Monte Carlo error. Bayesian Analysis 19(2). "
    "doi:10.1214/22-BA1339.",
    "Sahlin 2011": "Sahlin K (2011). Estimating convergence of Markov chain Monte Carlo simulations. Master's thesis, "
    "Stockholm University.",
    "Vehtari et al. 2021": "Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner P-C (2021). Rank-normalization, "
    "folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16(2).",
}


def methods(result: Result[Any], version: str) -> tuple[str, list[str]]:
    (verdict,) = result["verdict"].rows()
    values: dict[str, list[float]] = {}
    for row in result["checks"].rows():
        if row["passed"] is not None and math.isfinite(row["value"]) and math.isfinite(row["threshold"]):
            values.setdefault(row["check"], []).append(row["value"])
    runs = len({item.chain for item in result.inputs})
    pooled = "combined " if runs > 1 else ""
    chosen = (
        "estimated from all sampled quantities, after Sahlin 2011"
        if result.detail.loaded.stationarity
        else "chosen beforehand"
    )
    sentences = [
        f"Convergence of {counted(runs, 'MCMC run')} was assessed with phylomc {version}.",
        f"{'Up to' if runs > 1 else 'The first'} {verdict['burnin']:.1%} of the samples were discarded as "
        f"burn-in ({chosen}).",
    ]
    if ess := values.get("parameter-ess"):
        sentences.append(
            f"The lowest {pooled}effective sample size (ESS) among {counted(len(ess), 'parameter')} was "
            f"{math.floor(min(ess)):,}."
        )
    if rhat := values.get("rhat"):
        sentences.append(f"The largest rank-normalised split R-hat (Vehtari et al. 2021) was {max(rhat):.3f}.")
    if ess := values.get("tree-ess"):
        method = result.detail.splits.ess_method.replace("frechet", "Fréchet correlation")
        sentences.append(
            f"The {pooled}ESS of the tree topology ({method} ESS; Magee et al. 2024) was {math.floor(min(ess)):,}."
        )
    if asdsf := values.get("asdsf"):
        sentences.append(
            "The average standard deviation of split frequencies (splits of frequency 0.1 or more) was "
            f"{max(asdsf):.4f}."
        )
    if nsup := values.get("nsup"):
        sentences.append(f"The smallest n_sup over all splits (Magee 2024) was {readable(min(nsup))}.")
    if len(result.detail.tree_sets) > 1:
        sentences.append(f"The figures for trees are the worst among {len(result.detail.tree_sets):,} sets of trees.")
    if not verdict["passed"]:
        sentences.append(f"The analysis did not pass: {verdict['reason']}.")
    text = " ".join(sentences)
    return text, [reference for key, reference in _REFERENCES.items() if key in text]
