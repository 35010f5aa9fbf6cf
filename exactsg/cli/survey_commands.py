"""The commands that go through many graphs or claims."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import typer

import exactsg
from exactsg.cli.options import Cases, Json, Plot, flag, text
from exactsg.cli.terminal import Output

Amplification = Annotated[
    bool, flag("--amplification", "Constant selection: count amplifiers and suppressors.")
]
Listed = Annotated[bool, flag("--list", "Print those, the infinite ones and the histogram.")]
Exact = Annotated[bool, flag("--exact", "Solve every graph exactly; store each fraction.")]
Format = Annotated[str | None, text("text, markdown or latex.", "FORMAT")]


@dataclass
class Running:
    out: Annotated[Path | None, text("Store one Parquet row per graph; resumes.", "FOLDER")] = None
    jobs: Annotated[int | None, text("Processes. [default: all cores]", "K")] = None
    scheduler: Annotated[str | None, text("Run on this Dask cluster.", "ADDRESS")] = None


def _quantity(amplification: bool) -> Literal["ratio", "amplification"]:
    return "amplification" if amplification else "ratio"


def census(
    cases: Cases,
    running: Running,
    size: Annotated[
        str | None, typer.Argument(metavar="SIZE", help="A number of vertices, or a range: 2-10.")
    ] = None,
    source: Annotated[str | None, text("graph6 or sparse6 lines, or -.", "FILE", "--from")] = None,
    trees: Annotated[bool, flag("--trees", "Only trees.")] = False,
    regular: Annotated[bool, flag("--regular", "Only regular graphs.")] = False,
    degree: Annotated[str | None, text("Bounds on every degree, as in 2-4.", "RANGE")] = None,
    edges: Annotated[str | None, text("Bounds on the number of edges.", "RANGE")] = None,
    amplification: Amplification = False,
    top: Annotated[int, text("How many of the best graphs to keep. [default: 100]", "K")] = 100,
    listed: Listed = False,
    exact: Exact = False,
    format: Format = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Exact counts over all connected graphs of a size."""
    output = Output(as_json, format, plot)
    result = exactsg.run_census(
        size,
        source=source,
        trees=trees,
        regular=regular,
        degree=degree,
        edges=edges,
        quantity=_quantity(amplification),
        top=top,
        exact=exact,
        **cases.options(),
        **vars(running),
    )
    output.show(result, listed=listed)


def ensemble(
    cases: Cases,
    running: Running,
    model: Annotated[
        str,
        typer.Argument(
            metavar="MODEL",
            help="attachment:N=100,m=1, erdos-renyi:N=100,p=0.05, small-world:N=100,k=2,p=0.1 or "
            "random-regular:N=100,d=3, with any values.",
        ),
    ],
    samples: Annotated[int, text("How many connected graphs. [default: 1000]", "K")] = 1000,
    seed: Annotated[int, text("The same seed gives the same graphs. [default: 0]", "S")] = 0,
    sweep: Annotated[
        str | None, text("Vary one parameter: p=0.03:0.2:18, or N=10,20,50.", "NAME=FROM:TO:COUNT")
    ] = None,
    amplification: Amplification = False,
    top: Annotated[int, text("How many of the best graphs to keep. [default: 10]", "K")] = 10,
    listed: Listed = False,
    exact: Exact = False,
    format: Format = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Proven counts and quantiles over random graphs."""
    output = Output(as_json, format, plot)
    result = exactsg.run_ensemble(
        model,
        samples,
        seed,
        sweep=sweep,
        quantity=_quantity(amplification),
        top=top,
        exact=exact,
        **cases.options(),
        **vars(running),
    )
    output.show(result, listed=listed)


def figures(
    running: Running,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the pictures go.")],
    samples: Annotated[
        int, text("Trees; each p gets a thousandth as many. [default: 1000000]", "K")
    ] = 1_000_000,
    seed: Annotated[int, text("For the random graphs. [default: 1]", "S")] = 1,
    largest: Annotated[int, text("The small graphs' most vertices. [default: 10]", "N")] = 10,
) -> None:
    """Redraw the paper's figures of random and small graphs."""
    for path in exactsg.draw_paper_figures(
        folder, samples=samples, seed=seed, largest=largest, **vars(running)
    ):
        print(f"wrote {path}")


def verify(
    network: Annotated[
        Path | None, text("Newman's coauthorship network, for the claims about it.", "FILE")
    ] = None,
    census: Annotated[
        Path | None, text("The folder of `census 2-10 --out`, for the claims about it.", "FOLDER")
    ] = None,
    as_json: Json = False,
) -> None:
    """Every computable claim of the paper. Exits 1 on any disagreement but the known errata."""
    findings = exactsg.verify(network=network, census=census)
    Output(as_json).show(findings)
    if any(finding.status == "failed" for finding in findings):
        raise typer.Exit(1)
