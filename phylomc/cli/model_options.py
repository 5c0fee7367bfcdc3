"""The options with which the mapping commands are given a model."""

from typing import Any

import click

from phylomc.cli.options import (
    COUNT,
    FILE,
    POSITIVE,
    Number,
    Numbers,
    alone_if_single,
    option,
    sample_options,
    together,
)


class _NumberOrName(click.types.StringParamType):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return COUNT.convert(value, param, ctx) if str(value).isdecimal() else value


model_options = together(
    option("--params", type=FILE, metavar="TRACE", help="Take each tree's model from this trace, by generation."),
    option(
        "--setup", type=FILE, metavar="FILE", help="The run's XML or MrBayes block, if --alignment is not that file."
    ),
    option("--strict", is_flag=True, help="Exit with status 3 unless our likelihood equals the run's."),
    option("--partition", type=_NumberOrName(), metavar="N", help="Map only the partition of this number or name."),
    option(
        "--column",
        multiple=True,
        metavar="ROLE=NAME",
        help="Name a column of the trace: kappa, ac … gt, a … t, alpha, pinvar, clock, multiplier or likelihood.",
    ),
    option("--rates", type=Numbers(), metavar="LIST", help="κ, or the six rates AC,AG,AT,CG,CT,GT."),
    option("--frequencies", type=Numbers(), metavar="LIST", help="The frequencies of A,C,G,T."),
    option("--clock-rate", type=POSITIVE, help="A clock rate that the run held fixed and did not log."),
    option("--rate-tag", metavar="NAME", help="The annotation that has the branches' rates, if there are several."),
    option("--rate-matrix", type=FILE, metavar="FILE", help="Any rate matrix, under a header of its states."),
    option(
        "--gamma-shape", type=POSITIVE, help="Shape of gamma rates across sites, for a model that is not from a trace."
    ),
    option("--pinvar", type=Number(0, 1, max_open=True), help="Share of invariant sites, likewise."),
    option("--gamma-categories", type=COUNT, default=4, metavar="N", help="Number of gamma rate categories."),
    option(
        "--count",
        default=["all"],
        multiple=True,
        callback=alone_if_single,
        metavar="WHAT",
        help="Substitutions to count: all, transitions, transversions, or such as 'C>T,G>A'. Repeatable.",
    ),
    sample_options(),
)
