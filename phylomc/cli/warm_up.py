from phylomc.cli.command import Outcome, Request, analysis


@analysis("warm-up", tables=("kernels",))
def command(request: Request) -> Outcome:
    """Compile everything now, for an image or a shared install.

    Run it once, as the user who installed phylomc. The code is stored in the install, where other users can read it,
    both for this processor and for any other. With NUMBA_CACHE_DIR set, it is stored there.

    \b
    Examples:
      phylomc warm-up
    """
    from phylomc.api.warm_up import warm_up

    return Outcome(warm_up(jobs=request.workers))
