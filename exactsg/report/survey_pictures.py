"""Draws a census with its best graphs, and an ensemble's distributions or sweep."""

from collections.abc import Sequence

import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from exactsg.algebra.enclosure import Enclosure
from exactsg.algebra.symbolic import approximate_text
from exactsg.census import codes
from exactsg.census.ensemble import Ensemble, SampledCase
from exactsg.census.summary import AmplifierCase, Case, Census, CensusCase
from exactsg.report.curves import BLUE, GREY, RED
from exactsg.report.networks import draw_graph

RATIO = "$(b/c)^*$"

_GALLERY = 6
_COLOURS = (BLUE, RED, "#2e8b57", "#d98c00", "#7d3c98", "#17a2b8", GREY)


def draw_census(figure: Figure, census: Census) -> None:
    if isinstance(census, Ensemble):
        _draw_ensemble(figure, census)
        return
    figure.set_size_inches(13, 1.9 * len(census.results) + 0.5)
    rows = figure.subplots(
        len(census.results), 1 + _GALLERY, squeeze=False, width_ratios=[4] + [1] * _GALLERY
    )
    for (histogram, *gallery), case in zip(rows, census.results):
        histogram.set_title(case.name, loc="left", fontsize=10)
        if isinstance(case, CensusCase):
            _draw_ratios(histogram, case)
            best = list(case.lowest)
        else:
            _draw_amplifications(histogram, case)
            weakest = case.strongest_suppressors[: _GALLERY // 2 if case.amplifiers else _GALLERY]
            best = [*case.strongest_amplifiers[: _GALLERY - len(weakest)], *weakest]
        for axes in gallery:
            axes.set_axis_off()
        for axes, (code, value) in zip(gallery, best):
            size = codes.size_in(code.encode())
            draw_graph(axes, size, codes.edges_of(code), color=BLUE, s=min(22, 600 / size))
            axes.set_title(_rounded(value), fontsize=9)
    if isinstance(census.results[0], CensusCase):
        label, shown = f"size of {RATIO}", "all critical ratios, and the lowest positive ones"
    else:
        label, shown = "amplification", "all amplifications, and the strongest on each side of 1"
    rows[-1, 0].set_xlabel(label)
    figure.suptitle(f"{census.graphs:,} graphs: {shown}")


def _rounded(value: sympy.Expr | Enclosure) -> str:
    return f"{float(value):.5g}" if isinstance(value, Enclosure) else approximate_text(value, 5)


def _plain_ticks(*axes: Axis) -> None:
    for axis in axes:
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("-", "−")))
        axis.set_minor_formatter(NullFormatter())


def side_of(case: CensusCase, side: int) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """The bins on one side of 0, by size: their two ends, and their counts."""
    own = [(sorted((abs(a), abs(b))), n) for a, b, n in case.histogram if (a >= 0) == (side > 0)]
    # The outermost bins are unbounded; they are drawn one step wide.
    lefts = np.array([float(a) or float(b) / 1.25 for (a, b), _ in own])
    rights = np.array([float(b) if b.is_finite else float(a) * 1.25 for (a, b), _ in own])
    return lefts, rights, [n for _, n in own]


def _draw_ratios(axes: Axes, case: CensusCase) -> None:
    for side, colour, name in ((1, BLUE, "positive"), (-1, RED, "negative")):
        if count := getattr(case, name):
            draw_bins(axes, side_of(case, side), colour, f"{count:,} {name}")
    if case.histogram:
        axes.set_xscale("log")
        finish_histogram(axes)


def _draw_amplifications(axes: Axes, case: AmplifierCase) -> None:
    for is_above, colour, name in ((True, BLUE, "amplifiers"), (False, RED, "suppressors")):
        if own := [row for row in case.histogram if bool(row.lower >= 1) == is_above]:
            lefts, rights, counts = np.array(own, dtype=float).T
            bars = lefts, np.minimum(rights, 1.25 * lefts + 0.01), list(counts)
            draw_bins(axes, bars, colour, f"{getattr(case, name):,} {name}")
    if case.histogram:
        finish_histogram(axes)


def draw_bins(
    axes: Axes, bins: tuple[np.ndarray, np.ndarray, list[int]], colour: str, label: str
) -> None:
    lefts, rights, counts = bins
    axes.bar(lefts, counts, rights - lefts, align="edge", color=colour, alpha=0.55, label=label)


def finish_histogram(axes: Axes) -> None:
    axes.set(yscale="log", ylabel="graphs")
    axes.set_ylim(bottom=0.5)
    axes.axvline(1, color="black", linewidth=0.6)
    axes.legend(fontsize=8, frameon=False, loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3)
    _plain_ticks(axes.xaxis, axes.yaxis)


def _draw_ensemble(figure: Figure, ensemble: Ensemble) -> None:
    groups: dict[str, list[SampledCase]] = {}
    for case in ensemble.results:
        groups.setdefault(case.rule, []).append(case)
    has_ratios = isinstance(ensemble.results[0], CensusCase)
    columns = 2 if has_ratios or ensemble.swept else 1
    figure.set_size_inches(5 * columns + 1, 3.2 * len(groups) + 0.5)
    for row, (rule, cases) in zip(
        figure.subplots(len(groups), columns, squeeze=False), groups.items()
    ):
        row[0].set_title(rule.upper(), loc="left", fontsize=10)
        if ensemble.swept:
            draw_medians(row[0], cases, ensemble.swept)
            draw_shares(row[1], cases, ensemble.swept)
        else:
            draw_distributions(row[0], cases)
            if has_ratios:
                draw_harm(row[1], cases)
    each = f" at each {ensemble.swept}" if ensemble.swept else ""
    title = f"{ensemble.samples:,} graphs{each} from {ensemble.model}, seed {ensemble.seed}"
    figure.suptitle(title, parse_math=False)


def coloured(cases: Sequence[Case]) -> list[tuple[str, str, list]]:
    """For the cases of one rule: each good's name, its colour and its cases."""
    keys = dict.fromkeys(case.key for case in cases)
    return [
        (key[-1] if key[1:] else key[0].upper(), colour, [c for c in cases if c.key == key])
        for key, colour in zip(keys, _COLOURS)
    ]


def _legend(axes: Axes, otherwise: str) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, frameon=False)
    else:
        axes.text(0.5, 0.5, otherwise, ha="center", transform=axes.transAxes)


def draw_steps(
    axes: Axes, heights: np.ndarray, edges: np.ndarray, colour: str, label: str, solid: bool = True
) -> None:
    axes.stairs(heights, edges, color=colour, label=label, linestyle="-" if solid else "--")
    if solid:
        axes.stairs(heights, edges, fill=True, color=colour, alpha=0.15)


def draw_distributions(axes: Axes, cases: Sequence[SampledCase]) -> None:
    """Negative ratios are drawn by their size, with a broken line."""
    has_ratios, series = isinstance(cases[0], CensusCase), []
    for name, colour, (case,) in coloured(cases):
        values = case.bounds[:, 0] / 2 + case.bounds[:, 1] / 2
        for side, label in ((1, name), (-1, f"{name}, negative")):
            if len(own := side * values[(side * values > 1e-300) & (side * values < 1e300)]):
                series.append((own, colour, label, side > 0, len(own) / case.graphs))
    if series:
        every = np.concatenate([own for own, *_ in series])
        low, high = np.quantile(every, [0.0002, 0.9998], method="nearest")
        spacing = np.geomspace if has_ratios else np.linspace
        edges = spacing(low * 0.999, high * 1.001, int(np.clip(len(every) ** 0.5, 10, 150)))
        for own, colour, label, is_filled, share in series:
            heights = np.histogram(own, edges)[0] * share / len(own)
            draw_steps(axes, heights, edges, colour, label, is_filled)
        if low < 1 < high:
            axes.axvline(1, color="black", linewidth=0.6)
        if has_ratios and high > 3 * low:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,)))
            _plain_ticks(axes.xaxis)
    signed = RATIO if all(filled for *_, filled, _ in series) else f"size of {RATIO}"
    axes.set(xlabel=signed if has_ratios else "amplification", ylabel="share of graphs")
    _legend(axes, "no finite value to draw")


def draw_harm(axes: Axes, cases: Sequence[SampledCase]) -> None:
    for name, colour, (case,) in coloured(cases):
        if case.harmed and case.harmed.mean.value:
            shares, counts = np.array(case.harmed.distribution, dtype=float).T
            edges = np.linspace(-0.005, 1.005, 102)
            heights = np.histogram(shares, edges, weights=counts / case.harmed.graphs)[0]
            draw_steps(axes, heights, edges, colour, name)
    axes.set(xlabel=f"share of vertices harmed at $b/c$ = {RATIO}", xlim=(-0.02, 1.02))
    axes.set_ylabel("share of graphs with a positive ratio")
    _legend(axes, "nobody is harmed")


def draw_medians(axes: Axes, cases: Sequence[SampledCase], swept: str) -> None:
    """With a bar from quartile to quartile. A ratio changes sign by way of infinity: no lines."""
    every: list[float] = []
    for name, colour, own in coloured(cases):
        rows = [
            [
                float(case.value),
                *(float(q.value) for q in case.quantiles if 4 * q.level in (1, 2, 3)),
            ]
            for case in own
        ]
        if whole := [row for row in rows if len(row) == 4]:
            place, low, middle, high = np.array(whole).T
            axes.vlines(place, low, high, color=colour, alpha=0.35, linewidth=3)
            axes.plot(place, middle, "o", color=colour, markersize=4, label=name)
            every += [*low, *high]
    has_ratios = isinstance(cases[0], CensusCase)
    if has_ratios and every and min(every) < 0:
        axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(min(map(abs, every)) or 1)))
        axes.axhline(0, color="black", linewidth=0.6)
    elif has_ratios and every and max(every) > 10 * min(every) > 0:
        axes.set_yscale("log")
    _plain_ticks(axes.yaxis)
    axes.set_xlabel(f"${swept}$")
    axes.set_ylabel(f"{RATIO if has_ratios else 'amplification'}: median and quartiles")
    _legend(axes, "no finite value to draw")


def draw_shares(axes: Axes, cases: Sequence[SampledCase], swept: str) -> None:
    """With the confidence intervals as a band."""
    counted = cases[0].SHARES[0]
    for name, colour, own in coloured(cases):
        places, shares = [float(c.value) for c in own], [c.shares[counted] for c in own]
        low, high = np.array([share.confidence for share in shares]).T
        axes.fill_between(places, low, high, color=colour, alpha=0.2, linewidth=0)
        axes.plot(places, [float(s.value) for s in shares], ".-", color=colour, label=name)
    what = f"with a positive {RATIO}" if counted == "positive" else "that amplify"
    axes.set(xlabel=f"${swept}$", ylabel=f"share of graphs {what}", ylim=(-0.03, 1.03))
    axes.legend(fontsize=8, frameon=False)
