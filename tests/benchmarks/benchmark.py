"""Speed targets, each measured beside its yardstick in the same run.

python tests/benchmarks/benchmark.py [families] [exact] [digits] [growth] [census] [eleven]
"""

import contextlib
import itertools
import logging
import math
import os
import random
import subprocess
import sys
import time
import tracemalloc
from functools import partial

import networkx as nx
import numpy as np
import sympy
from flint import fmpq_mat, fmpz_mat
from sympy.polys.matrices import DomainMatrix

import exactsg
from exactsg.algebra.elimination import solve_system
from exactsg.algebra.symbolic import to_sympy
from exactsg.census import codes, geng
from exactsg.census.run import make_plan
from exactsg.census.scope import Scope, connected_graphs
from exactsg.census.shards import generated_shards
from exactsg.census.survey import solve_block, survey
from exactsg.readers.family_sources import load_family
from exactsg.symbolic.reduced import ReducedSolver


def best(function, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


@contextlib.contextmanager
def on_one_core():
    """Or geng would run beside the solver for free. Only Linux can be told so."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def report(name, ours, yardstick, theirs, *, faster=None, within=None):
    ratio = theirs / ours if faster else ours / theirs
    met = ratio >= faster if faster else ratio <= within
    verdict = f"{ratio:.0f} times faster" if faster else f"{ratio:.1f} times as long"
    target = f"at least {faster}" if faster else f"at most {within}"
    print(
        f"{name}: {ours:.3g} s; {yardstick}: {theirs:.3g} s; "
        f"{verdict} (target {target}: {'met' if met else 'MISSED'})"
    )


def head_on(neighbours):
    """One FLINT solve of all the pair equations, in integers with each row's gcd taken out."""
    pairs = {pair: k for k, pair in enumerate(itertools.combinations(range(len(neighbours)), 2))}
    system, right = fmpz_mat(len(pairs), len(pairs)), []
    for (i, j), row in pairs.items():
        scale = math.lcm(len(neighbours[i]), len(neighbours[j]))
        right.append(2 * scale)
        system[row, row] = 2 * scale
        for moving, resting in ((i, j), (j, i)):
            for k in neighbours[moving]:
                if k != resting:
                    system[row, pairs[min(k, resting), max(k, resting)]] -= scale // len(
                        neighbours[moving]
                    )
    return fmpq_mat(system).solve(fmpq_mat(len(pairs), 1, right))


def families():
    rows = ReducedSolver(load_family("three-level-tree")).walk("pc").recurrence.rows
    table = [[*(to_sympy(row.get(j, 0)) for j in range(len(rows))), 1] for row in rows]
    cleared = DomainMatrix.from_Matrix(sympy.Matrix(table)).to_field().clear_denoms_rowwise(True)[1]
    theirs = best(lambda: cleared[:, :-1].solve_den(cleared[:, -1:]), 1)
    report(
        "three-level tree",
        best(lambda: solve_system(rows).values()),
        "solve_den",
        theirs,
        faster=50,
    )

    def process(*arguments):
        return best(
            lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        )

    ours = process("-m", "exactsg", "derive", "rich-club")
    report("derive rich-club", ours, "import sympy", process("-c", "import sympy"), within=4)


def exact():
    graphs = ((nx.gnm_random_graph(50, 150, seed=1), 50), (nx.les_miserables_graph(), 150))
    for graph, target in graphs:
        graph = nx.convert_node_labels_to_integers(graph)
        solve = partial(exactsg.critical_ratio, graph, "db", "pp", exact=True)
        before = best(solve, 10)
        theirs = best(lambda graph=graph: head_on([list(graph[i]) for i in range(len(graph))]), 1)
        ours = min(before, best(solve, 10))
        report(f"exact, N = {len(graph)}", ours, "head-on", theirs, faster=target)


def twelve_digits(size, repeats):
    graph = nx.barabasi_albert_graph(size, 3, seed=1)
    matrix = nx.to_numpy_array(graph)
    ours = best(lambda: exactsg.critical_ratio(graph, "db", "pp", digits=12), repeats)
    return graph, ours, best(lambda: np.linalg.eigh(matrix), repeats)


def digits():
    _, ours, theirs = twelve_digits(1000, 5)
    report("12 digits, N = 1000", ours, "eigh", theirs, within=20)


def growth():
    for size in (300, 1000, 3000):
        graph, ours, theirs = twelve_digits(size, 2)
        tracemalloc.start()
        exactsg.critical_ratio(graph, "db", "pp", digits=12)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"12 digits, N = {size}: {ours:.3g} s; eigh: {theirs:.3g} s; "
            f"{peak / 1e6:.0f} MB, {peak / size**2:.0f} bytes per N²"
        )


@on_one_core()
def census():
    plan = make_plan(None, None, {}, False, 100)
    shards = generated_shards(Scope((10, 10)), False)[::12]
    survey(plan, shards[0], True)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "check": True}
    totals, count = np.zeros(4), 0
    # Shard by shard and in turn, so that a drift in the machine's speed hits all alike.
    for shard in shards:
        block = np.concatenate([block for block, _ in shard.blocks()])
        sample = block[::300]
        graphs = [nx.Graph(codes.edges_of(code)) for code in codes.texts(sample)]
        walks = [[[*g[i], *[i] * loop] for i in range(10)] for g in graphs for loop in (0, 1)]
        runs = [
            (
                best(partial(survey, plan, shard, False), 1),
                best(partial(list, map(head_on, walks)), 1) * len(block) / len(sample),
                best(partial(survey, plan, shard, True), 1),
                best(partial(subprocess.run, [geng.find_geng(), *shard.arguments], **quiet), 1),
            )
            for _ in range(3)
        ]
        totals += np.min(runs, axis=0)
        count += len(block)
    ours, flint, stored, printing = totals / count
    report("census, per graph", ours, "a FLINT solve per walk", flint, faster=300)
    report("census, per graph", ours, "geng", printing, within=25)
    print(f"census with Parquet rows, per graph: {stored:.3g} s")
    all_exact = make_plan(None, None, {}, True, 100)
    seconds = best(lambda: solve_block(all_exact, sample), 2)
    print(f"census --exact: {len(sample) / seconds:.0f} graphs a second")


@on_one_core()
def eleven():
    plan = make_plan(None, None, {}, False, 100)
    everything = generated_shards(Scope((11, 11)), False)
    shards = random.Random(1).sample(everything, 40)
    survey(plan, shards[0], False)
    start = time.perf_counter()
    count = sum(survey(plan, shard, False)[0].sizes[11] for shard in shards)
    each = (time.perf_counter() - start) / count
    stored = [survey(plan, shard, True) for shard in shards[:8]]
    row = sum(len(content) for _, content in stored) / sum(own.sizes[11] for own, _ in stored)
    print(
        f"N = 11, {len(shards)} of {len(everything):,} shards, {count:,} graphs: "
        f"{each:.3g} s each; {each * connected_graphs(11) / 3600:.1f} core-hours and "
        f"{row * connected_graphs(11) / 1e9:.0f} GB of Parquet in all"
    )


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    benchmarks = {f.__name__: f for f in (families, exact, digits, growth, census, eleven)}
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
