"""Answers by the most direct routes, sharing no code with the package."""

import itertools
import json
import random
import re
import tomllib
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
import sympy
from flint import fmpq, fmpq_mat

ROOT = Path(__file__).resolve().parents[1]
RULES = ("pc", "db", "im", "bd")
GOODS = ("pp", "ff", "pf", "fp", "pgg-game", "pgg-player")
SEVEN = [(0, 1), (1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (1, 6)]


def shared(name):
    """A file of reference data, which is not part of the project."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"the reference file {name} is not beside this checkout")
    return path


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def reference():
    return json.loads(shared("reference.json").read_text())


def connected_graphs(smallest, largest):
    return [g for g in nx.graph_atlas_g() if smallest <= len(g) <= largest and nx.is_connected(g)]


def random_graph(seed, size, weight=None, extra=None):
    """Connected; `weight` draws one weight from a random generator."""
    draw = random.Random(seed)
    graph = nx.random_labeled_tree(size, seed=seed)
    for _ in range(size if extra is None else extra):
        graph.add_edge(*draw.sample(range(size), 2))
    for edge in graph.edges if weight else ():
        graph.edges[edge]["weight"] = weight(draw)
    return graph


def small_fraction(draw):
    return Fraction(draw.randint(1, 9), draw.randint(1, 4))


def exact(number):
    return fmpq(*Fraction(str(number)).as_integer_ratio())


def ratio_of(cost, benefit):
    if benefit == 0:
        return sympy.oo if cost else sympy.nan
    return sympy.Rational(int((cost / benefit).p), int((cost / benefit).q))


class HeadOn:
    """All N(N − 1)/2 equations at once, and the condition as a plain sum."""

    def __init__(self, graph, rule):
        graph = nx.convert_node_labels_to_integers(graph)
        self.n = n = len(graph)
        self.w = [{j: exact(own.get("weight", 1)) for j, own in graph[i].items()} for i in range(n)]
        self.degree = [sum(row.values()) for row in self.w]
        walk = [row | ({i: fmpq(1)} if rule == "im" else {}) for i, row in enumerate(self.w)]
        mass = [sum(row.values()) for row in walk]
        rates = [
            {k: x / mass[k if rule == "bd" else i] for k, x in row.items()}
            for i, row in enumerate(walk)
        ]
        mass = [1 / x for x in mass] if rule == "bd" else mass
        pairs = {pair: k for k, pair in enumerate(itertools.combinations(range(n), 2))}
        system = fmpq_mat(len(pairs), len(pairs))
        for (i, j), row in pairs.items():
            for moving, resting in ((i, j), (j, i)):
                for k, rate in rates[moving].items():
                    system[row, row] += rate
                    if k != resting:
                        system[row, pairs[min(k, resting), max(k, resting)]] -= rate
        times = system.solve(fmpq_mat(len(pairs), 1, [2] * len(pairs))).entries()
        self.tau = fmpq_mat(n, n)
        for (i, j), time in zip(pairs, times):
            self.tau[i, j] = self.tau[j, i] = time
        step = fmpq_mat([[row.get(k, 0) for k in range(n)] for row in rates])
        step = step * step if rule in ("db", "im") else step
        self.q = fmpq_mat([[mass[i] / sum(mass) * x for x in step.tolist()[i]] for i in range(n)])

    def ratio(self, good, averaged=False):
        moved, totals = self.q * self.tau, [sum(row) for row in self.q.tolist()]
        cost = benefit = fmpq(0)
        for j, row in enumerate(self.w):
            divisor = self.degree[j] if averaged else 1
            cost += moved[j, j] * (self.degree[j] if good[1] == "p" else 1) / divisor
            for k, weight in row.items():
                given = weight if good[0] == "p" else weight / self.degree[k]
                benefit += (moved[j, k] - totals[j] * self.tau[j, k]) * given / divisor
        return ratio_of(cost, benefit)


def member(text, values):
    """A family file's member, by trying every rule on every two vertices."""
    data = tomllib.loads(text)

    def number(formula):
        symbols = {name: sympy.Rational(str(value)) for name, value in values.items()}
        return sympy.sympify(str(formula), symbols)

    sizes = {name: int(number(size)) for name, size in data.get("sets", {}).items()}
    graph = nx.Graph()
    for kind, sets in data["vertices"].items():
        graph.add_nodes_from(
            (kind, *own) for own in itertools.product(*(range(sizes[s]) for s in sets))
        )
    for rule in data["edges"]:
        ends, weight = (
            [re.findall(r"\w+", end) for end in rule["between"]],
            number(rule.get("weight", 1)),
        )
        for u, v in itertools.permutations(graph, 2):
            if [u[0], v[0]] == [end[0] for end in ends]:
                pairs = set(zip(ends[0][1:] + ends[1][1:], u[1:] + v[1:]))
                bound = dict(pairs)
                apart = all(
                    len({bound[a] for a in own}) == len(own) for own in rule.get("distinct", [])
                )
                if len(bound) == len(pairs) and apart and weight:
                    graph.add_edge(u, v, weight=Fraction(str(weight)))
    return graph


def plain_fixation(graph, step, producer):
    """ρ from the unlumped chain in floats. `step(x)` yields (probability, next state)."""
    import numpy as np

    states = list(itertools.product((0, 1), repeat=len(graph)))
    system = np.eye(len(states))
    for row, state in enumerate(states[1:-1], 1):
        for chance, after in step(state):
            system[row, states.index(tuple(after))] -= chance
    goal = np.zeros(len(states))
    goal[-1 if producer else 0] = 1
    solved = np.linalg.solve(system, goal)
    return np.mean([x for x, state in zip(solved, states) if state.count(producer) == 1])
