"""The options with which the mapping commands are given a model."""

from phylomc.cli.options import COUNT, FILE, POSITIVE, Number, Numbers, option, sample_options, together

model_options = together(
    option("--params", type=FILE, metavar="TRACE", help="Take each tree's model from this trace, by generation."),
    option("--partition", type=COUNT, metavar="N", help="The partition of a MrBayes analysis to use."),
    option(
        "--column",
        multiple=True,
        metavar="ROLE=NAME",
        help="Name a column of the trace: kappa, ac … gt, a … t, alpha, pinvar, clock, multiplier or likelihood.",
    ),
    option("--rates", type=Numbers(), metavar="LIST", help="κ, or the six rates AC,AG,AT,CG,CT,GT."),
    option("--frequencies", type=Numbers(), metavar="LIST", help="The frequencies of A,C,G,T."),
    option("--rate-matrix", type=FILE, metavar="FILE", help="Any rate matrix, under a header of its states."),
    option(
        "--gamma-shape", type=POSITIVE, help="Shape of gamma rates across sites, for a model that is not from a trace."
    ),
    option("--pinvar", type=Number(0, 1, max_open=True), help="Share of invariant sites, likewise."),
    option("--gamma-categories", type=COUNT, default=4, metavar="N", help="Number of gamma rate categories."),
    option(
        "--count",
        default="all",
        metavar="WHAT",
        help="Substitutions to count: all, transitions, transversions, or such as 'C>T,G>A'.",
    ),
    sample_options(),
)
