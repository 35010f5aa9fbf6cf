"""The commands that go through many graphs or claims."""

from pathlib import Path
from typing import Annotated

import typer

import exactsg
from exactsg.cli.options import Cases, Json, Plot, flag, text
from exactsg.cli.terminal import Output


def census(
    cases: Cases,
    size: Annotated[
        str | None, typer.Argument(metavar="SIZE", help="A number of vertices, or a range: 2-10.")
    ] = None,
    source: Annotated[str | None, text("graph6 or sparse6 lines, or -.", "FILE", "--from")] = None,
    trees: Annotated[bool, flag("--trees", "Only trees.")] = False,
    regular: Annotated[bool, flag("--regular", "Only regular graphs.")] = False,
    degree: Annotated[str | None, text("Bounds on every degree, as in 2-4.", "RANGE")] = None,
    edges: Annotated[str | None, text("Bounds on the number of edges.", "RANGE")] = None,
    top: Annotated[int, text("How many lowest ratios to keep. [default: 100]", "K")] = 100,
    listed: Annotated[
        bool, flag("--list", "Print those, the infinite ones and the histogram.")
    ] = False,
    exact: Annotated[
        bool, flag("--exact", "Solve every graph exactly; store each fraction.")
    ] = False,
    out: Annotated[Path | None, text("Store one Parquet row per graph; resumes.", "FOLDER")] = None,
    jobs: Annotated[int | None, text("Processes. [default: all cores]", "K")] = None,
    scheduler: Annotated[str | None, text("Run on this Dask cluster.", "ADDRESS")] = None,
    format: Annotated[str | None, text("text, markdown or latex.", "FORMAT")] = None,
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
        top=top,
        exact=exact,
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        **cases.options(),
    )
    output.show(result, listed=listed)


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
