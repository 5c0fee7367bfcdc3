from typing import Any

from phylomc.cli.command import Outcome, Request, analysis
from phylomc.cli.options import finding_options


@analysis("files", tables=("files", "runs", "columns"))
@finding_options
def command(request: Request, sources: tuple[str, ...], **options: Any) -> Outcome:
    """What the other commands will make of these files, and why.

    Shows which files are runs, which are parts, second logs, tree sets or copies of them, and which are no samples at
    all; and the role of each column. Exits with 0 whatever it finds.

    \b
    Examples:
      phylomc files runs/
      phylomc files runs/ --table columns
    """
    from phylomc.api.files import files

    return Outcome(files(sources, **options, jobs=request.workers))
