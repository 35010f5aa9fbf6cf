"""Runs a census from start to end, or from where an earlier run stopped."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import partial
from itertools import chain, islice
from typing import Any

from exactsg.census import codes
from exactsg.census.scope import Scope, connected_graphs, parse_bounds
from exactsg.census.shards import ATLAS_SIZE, Shard, generated_shards, stream_shards
from exactsg.census.store import Folder
from exactsg.census.summary import Census, summarise
from exactsg.census.survey import Plan, Tally, can_screen, screen_for, survey
from exactsg.census.workers import run_tasks, usable_cores
from exactsg.errors import InputError, LimitError, quote
from exactsg.feedback import count_of, note, progress
from exactsg.model.options import make_models

MAX_TOP = 100_000


def run_census(
    size: object = None,
    rules: Iterable[str] | None = None,
    goods: Iterable[str] | None = None,
    *,
    source: object = None,
    trees: bool = False,
    regular: bool = False,
    degree: object = None,
    edges: object = None,
    top: int = 100,
    exact: bool = False,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Census:
    """Survey (b/c)* exactly over all connected graphs of some sizes, or over given graphs.

    Parameters
    ----------
    size, degree, edges : one number, or bounds such as `"2-10"` or `(2, 10)`
    source : graph6 or sparse6 lines, as a path, `"-"`, an open file or a list
    top : how many of the lowest positive ratios to list; ties with the last are added
    exact : solve every graph exactly, so that `out` holds every fraction
    out : a folder for one Parquet row per graph; a second run resumes it
    jobs, scheduler : the number of processes (all cores by default), or a Dask address
    averaged, discount, pool, printed_reciprocity : as in `critical_ratio`

    Raises `InputError` for bad options, input or a folder of another census, and `LimitError`
    if geng, a worker or the disk fails. It never returns a short count.

    >>> run_census(5, ["pc"], ["ff"])["pc", "ff"].lowest[0].ratio
    88/5
    """
    if size is None and source is None:
        raise InputError("give a size such as 7 or 2-10, or graphs with --from")
    if not isinstance(top, int) or not 0 <= top <= MAX_TOP:
        raise InputError(f"--top must be from 0 to {MAX_TOP:,}, not {quote(top)}")
    if jobs is not None and (not isinstance(jobs, int) or not 1 <= jobs <= 1024):
        raise InputError(f"--jobs must be from 1 to 1024, not {quote(jobs)}")
    plan = make_plan(rules, goods, options, exact, top)
    bounds = (
        parse_bounds(*pair) for pair in ((size, "size"), (degree, "degree"), (edges, "edges"))
    )
    sizes, degrees, edge_bounds = bounds
    scope = Scope(sizes, degrees, edge_bounds, trees, regular)

    total = None
    shards: Iterable[Shard]
    if source is None:
        shards = generated_shards(scope, exact)
        total, is_small = len(shards), scope.sizes[1] <= ATLAS_SIZE
    else:
        stream = stream_shards(source, scope, exact)
        first = list(islice(stream, 2))
        shards, is_small = chain(first, stream), len(first) < 2
    if not (is_small or exact or scheduler):
        _prepare_screen(plan)
    folder = None if out is None else Folder(out)
    if folder:
        folder.begin({**asdict(plan), **asdict(scope), "from_stream": source is not None})

    tally, names = Tally.empty(plan), []
    with progress("surveying graphs", total) as report:
        done = 0

        def unsolved() -> Iterator[Shard]:
            nonlocal done
            for shard in shards:
                names.append(shard.name)
                if folder and (stored := folder.stored(shard)):
                    tally.absorb(stored, top)
                    done += 1
                else:
                    yield shard

        work = partial(survey, plan, keep_rows=folder is not None)
        processes = jobs or (1 if is_small else usable_cores())
        for shard, (own, content) in run_tasks(
            work, unsolved(), lambda shard: None, processes, scheduler
        ):
            if folder and content:
                folder.store(shard, content)
            tally.absorb(own, top)
            done += 1
            report(done)

    _check_total(tally, scope, from_stream=source is not None)
    if folder:
        folder.finish(names)
    return summarise(plan, tally)


def make_plan(
    rules: Iterable[str] | None, goods: Iterable[str] | None, options: Any, exact: bool, top: int
) -> Plan:
    models = [model.numeric() for model in make_models(rules, goods, **options)]
    if any("=" in model.good or model.scale for model in models):
        raise InputError("a census has no classes of vertices; give one good for all, unscaled")
    first = models[0]
    return Plan(
        tuple(dict.fromkeys(model.rule for model in models)),
        tuple(dict.fromkeys(model.good for model in models)),
        first.averaged,
        str(first.discount),
        str(first.pool),
        first.printed_reciprocity,
        bool(exact),
        top,
    )


def _prepare_screen(plan: Plan) -> None:
    if not can_screen():
        note(
            'without Numba every graph is solved exactly, 500 times slower; pip install ".[census]"'
        )
        return
    # Compiled here, once, so that the workers need not each do it.
    with progress("loading the screen", None):
        screen_for(plan, 2)(codes.block_of([codes.encode(2, [(0, 1)])]))


def _check_total(tally: Tally, scope: Scope, from_stream: bool) -> None:
    if from_stream:
        if tally.disconnected:
            note(f"left out {count_of(tally.disconnected, 'graph')}: disconnected, or one vertex")
        elif not tally.sizes and scope == Scope():
            raise InputError(
                "the input holds no graphs; check the file, or the program that made it"
            )
    elif not scope.is_filtered:
        for size in range(scope.sizes[0], scope.sizes[1] + 1):
            if tally.sizes[size] != connected_graphs(size):
                raise LimitError(
                    f"geng gave {tally.sizes[size]:,} graphs of size {size}, but there are "
                    f"{connected_graphs(size):,}; check its installation"
                )
