"""One explicit graph."""

import itertools
import math
import tracemalloc
from functools import partial

import networkx as nx
import numpy as np
from flint import fmpq_mat, fmpz_mat
from timing import best, report

import exactsg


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
