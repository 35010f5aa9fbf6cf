"""Pictures of results. Floats appear here only to be drawn."""

import math
import os
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from exactsg.algebra.numbers import NumberLike
from exactsg.api.arguments import public
from exactsg.api.closed_forms import ClosedForm
from exactsg.api.fixation import Fixation
from exactsg.api.welfare import Welfare
from exactsg.census.summary import Census
from exactsg.errors import InputError, LimitError, quote
from exactsg.report.results import Result
from exactsg.report.wording import distinct_welfare

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Picture
else:
    Picture = TypeVar("Picture")  # Matplotlib is optional.

SUFFIXES = (".png", ".svg", ".pdf")


def check_target(path: str | os.PathLike[str] | None) -> None:
    """Called before a long computation too, so that its result is not lost."""
    if find_spec("matplotlib") is None:
        raise LimitError('pictures need Matplotlib; in exactsg\'s folder run pip install ".[plot]"')
    if path is not None and Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"cannot draw into {quote(path, 200)}; end its name in .png, .svg or .pdf")
    if path is not None and not os.path.isdir(Path(path).parent):
        raise InputError(f"there is no folder {quote(Path(path).parent, 200)}; make it first")


@public
def plot(
    results: Result | Sequence[Result],
    path: str | os.PathLike[str] | None = None,
    *,
    span: str | tuple[NumberLike, NumberLike] | None = None,
) -> Picture:
    """Draw results, save the picture if `path` is given, and return the Matplotlib figure.

    Closed forms are drawn against their one free parameter, `Fixation`s as the share against δ,
    `Welfare`s as the network coloured by payoff, and a `Census` as its distributions and best
    graphs. `span`, such as `(1, 500)`, sets the range of the parameter or of δ.
    """
    check_target(path)
    from matplotlib.figure import Figure

    from exactsg.report import curves, networks, survey_pictures

    figure = Figure(layout="constrained")
    items: list[Any] = list(results) if isinstance(results, Sequence) else [results]
    if items and all(isinstance(item, Welfare) for item in items):
        items = distinct_welfare(items)
    if items and isinstance(items[0], Census):
        survey_pictures.draw_census(figure, items[0])
    else:
        drawers: dict[type, Any] = {
            ClosedForm: curves.draw_closed_form,
            Fixation: curves.draw_share,
            Welfare: networks.draw_welfare,
        }
        if not items or any(type(item) not in drawers for item in items):
            raise InputError("give results of derive, fixation, welfare or run_census to draw")
        columns = min(4, len({item.good for item in items}) if len(items) > 3 else len(items))
        rows = math.ceil(len(items) / columns)
        width, height = (7, 4.5) if len(items) == 1 else (4.4, 3.5)
        figure.set_size_inches(width * columns, height * rows + 0.3)
        for number, item in enumerate(items, 1):
            drawers[type(item)](figure.add_subplot(rows, columns, number), item, span)
        entries = {
            name: art
            for axes in figure.axes
            for art, name in zip(*axes.get_legend_handles_labels())
        }
        if entries:
            figure.legend(
                entries.values(), entries, loc="outside lower center", ncols=5, frameon=False
            )
    if path is not None:
        try:
            figure.savefig(path, dpi=130)
        except OSError as error:
            raise InputError(f"cannot write {quote(path, 200)}: {error.strerror}") from None
    return figure
