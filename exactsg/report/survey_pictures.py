"""Draws a census with its best graphs."""

from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, NullFormatter

from exactsg.census.codes import edges_of
from exactsg.census.summary import Census, CensusCase
from exactsg.report.curves import BLUE, RED
from exactsg.report.networks import draw_graph
from exactsg.report.wording import case_name

_GALLERY = 6


def draw_census(figure: Any, census: Census) -> None:
    figure.set_size_inches(13, 1.9 * len(census.results) + 0.5)
    rows = figure.subplots(
        len(census.results), 1 + _GALLERY, squeeze=False, width_ratios=[4] + [1] * _GALLERY
    )
    for (histogram, *gallery), case in zip(rows, census.results):
        _draw_histogram(histogram, case)
        for axes in gallery:
            axes.set_axis_off()
        for axes, (code, ratio) in zip(gallery, case.lowest):
            draw_graph(axes, ord(code[0]) - 63, edges_of(code), color=BLUE, s=22)
            axes.set_title(f"{float(ratio):.5g}", fontsize=9)
    rows[-1, 0].set_xlabel("size of $(b/c)^*$")
    figure.suptitle(f"{census.graphs:,} graphs: all critical ratios, and the lowest positive ones")


def _draw_histogram(axes: Any, case: CensusCase) -> None:
    for side, colour, count in ((1, BLUE, case.positive), (-1, RED, case.negative)):
        own = [
            (sorted((abs(a), abs(b))), n) for a, b, n in case.histogram if (a >= 0) == (side > 0)
        ]
        # The outermost bins are unbounded; they are drawn one step wide.
        lefts = np.array([float(a) or float(b) / 1.25 for (a, b), _ in own])
        rights = np.array([float(b) if b.is_finite else float(a) * 1.25 for (a, b), _ in own])
        label = f"{count:,} {'positive' if side > 0 else 'negative'}"
        if own:
            heights = [n for _, n in own]
            axes.bar(
                lefts, heights, rights - lefts, align="edge", color=colour, alpha=0.55, label=label
            )
    axes.set_title(case_name(case.rule, case.good), loc="left", fontsize=10)
    if case.histogram:
        axes.set(xscale="log", yscale="log", ylabel="graphs")
        axes.set_ylim(bottom=0.5)
        axes.axvline(1, color="black", linewidth=0.6)
        axes.legend(fontsize=8, frameon=False, loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
