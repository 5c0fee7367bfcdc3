"""The study of figure 3.4 of Khabbazian (2016). Redraws docs/images/rds.png."""

from matplotlib.figure import Figure

import phylomc
from benchmarks.data import RDS_P_OUT
from benchmarks.harness import ROOT
from phylomc.report.figures.rds_sim import draw_boxes
from phylomc.report.figures.style import rendered


def figure():
    figure = Figure(figsize=(10, 3.2))
    for axes, p_out in zip(figure.subplots(1, 4, sharey=True), RDS_P_OUT, strict=True):
        handles = draw_boxes(
            axes, phylomc.rds_sim(blocks="50x40", p_in=0.9, p_out=p_out, samples="1%,5%,10%", replicates=5000)
        )
        axes.set_title(f"--p-out {p_out}", loc="left")
        axes.label_outer()
    figure.legend(handles=handles, loc="outside upper center", ncols=2)
    return figure


(ROOT / "docs" / "images" / "rds.png").write_bytes(rendered(figure, "png", 100))
