"""The sections of the page, in order."""

from collections.abc import Iterator
from typing import Any

from phylomc.errors import listing
from phylomc.model.table import Result, Table
from phylomc.report import verdict
from phylomc.report.figures import check as figures
from phylomc.report.figures.compare_chains import split_matrix
from phylomc.report.html.elements import document, escaped, image, sortable_table, tag
from phylomc.report.html.methods import methods
from phylomc.report.text import account_of, short_names

_MOST_ROWS = 2000
_MOST_SPLIT_ROWS = 300


def page(result: Result[Any], version: str) -> str:
    names = [chain.name for chain in result.detail.loaded.chains]
    sections = [
        *_verdict(result),
        *_checks(result),
        *_traces(result, names),
        *_trees(result),
        *_methods(result, version),
    ]
    return document(f"phylomc check: {listing(names, 2)}", "\n".join(sections))


def _verdict(result: Result[Any]) -> Iterator[str]:
    yield f'<header class="{"pass" if result["verdict"]["passed"][0] else "fail"}">'
    yield tag("h1", verdict.headline(result))
    yield from (tag("p", text) for text in verdict.opening(result))
    yield "<table>"
    for finding in verdict.findings(result):
        cells = tag("td", finding.standing, finding.standing), tag("td", finding.check), tag("td", finding.text)
        yield f"<tr>{''.join(cells)}</tr>"
    yield "</table>"
    for name, text in verdict.closing_lines(result):
        yield f"<p>{tag('b', name + ':')} {escaped(text)}</p>"
    yield "</header>"
    remarks = [f"Files: {listing(dict.fromkeys(item.path for item in result.inputs), 12)}", *account_of(result.inputs)]
    remarks += [f"Warning: {text}" for text in result.warnings]
    yield f'<p class="aside">{"<br>".join(map(escaped, remarks))}</p>'


def _table(table: Table, name: str, most: int, without: tuple[str, ...] = ()) -> Iterator[str]:
    shown = table.sliced(slice(most))
    columns = {column: shown[column] for column in shown.columns if column not in without}
    short = short_names([value for column in columns if column.startswith("chain") for value in columns[column]])
    columns |= {
        column: [short[value] for value in values] for column, values in columns.items() if column.startswith("chain")
    }
    yield sortable_table(Table(columns), name)
    if len(table) > most:
        yield tag("p", f"The first {most:,} of {len(table):,} rows.", "aside")


def _checks(result: Result[Any]) -> Iterator[str]:
    yield tag("h2", "Every check")
    checks = result["checks"]
    table = Table({"result": list(map(verdict.standing_of, checks.rows())), **checks.columns})
    yield from _table(table, "checks", _MOST_ROWS, ("passed", "needed_generations", "cause"))
    if len(result.detail.estimates):
        yield tag("h2", "Parameter estimates")
        yield from _table(result.detail.estimates, "estimates", _MOST_ROWS, ("chain", "act"))


def _traces(result: Result[Any], names: list[str]) -> Iterator[str]:
    series = result.detail.loaded.series()
    tree_sets = list(result.detail.tree_sets)
    parameters = [name for name in figures.worst_quantities(result) if name not in tree_sets]
    explanation = "Dashed lines mark the end of burn-in; the histograms are of what follows."
    if shown := parameters[: figures.MOST_QUANTITIES]:
        yield tag("h2", "Traces and densities")
        extent = f"The {len(shown)} worst of {len(parameters)} parameters" if shown != parameters else "Worst first"
        yield image(lambda: figures.traces_and_densities(shown, series, names), f"{extent}. {explanation}")
    if tree_sets:
        yield tag("h2", "Topology trace")
        caption = f"The distance of each tree to the most central tree of its run's later half. {explanation}"
        yield image(lambda: figures.traces_and_densities(tree_sets[: figures.MOST_QUANTITIES], series, names), caption)


def _trees(result: Result[Any]) -> Iterator[str]:
    if (comparison := result.detail.splits) is None:
        return
    if len(tree_sets := result.detail.tree_sets) > 1:
        yield tag("p", f"The figures below are of {next(iter(tree_sets))}. --tree-set chooses another set.", "aside")
    if len(comparison.runs) > 1 and len(comparison.splits):
        yield tag("h2", "Split against split")
        caption = "Each split's probability in one run against another, with 95% Monte Carlo intervals."
        yield image(lambda: split_matrix(comparison), caption)
        differences = comparison.difference_table()
        sizes = [-abs(value) for value in differences["difference"]]
        largest = differences.take(sorted(range(len(sizes)), key=sizes.__getitem__))
        yield from _table(largest, "differences", _MOST_SPLIT_ROWS)
    yield tag("h2", "Tree space")
    caption = (
        "Evenly spaced trees after burn-in, by classical scaling of RF distances, slightly jittered. "
        "Runs that agree overlap."
    )
    yield image(lambda: figures.tree_space(result.detail.tree_map, comparison.runs.names), caption)
    yield tag("h2", "Consensus tree")
    consensus = result.detail.consensus
    caption = (
        "The majority-rule tree of all "
        f"runs{'' if consensus.rooted else ', which is unrooted and drawn from its centre'}, without branch lengths. "
        "Labels give a split's probability and its 95% Monte Carlo interval, in red if that spans 0.5 or 0.95. "
        "Splits above 0.995 have no label; on trees of over 300 tips, nothing has."
    )
    yield image(lambda: figures.consensus_tree(consensus), caption)


def _methods(result: Result[Any], version: str) -> Iterator[str]:
    text, references = methods(result, version)
    yield tag("h2", "Methods")
    yield tag("blockquote", text)
    yield f'<ul class="aside">{"".join(tag("li", reference) for reference in references)}</ul>'
