import bisect
import gzip
from collections import Counter
from fractions import Fraction

import duckdb
import networkx as nx
import pandas as pd
import pytest
import sympy
from oracle import GOODS, RULES, HeadOn, connected_graphs, exact, random_graph, reference, slow

import exactsg
from exactsg import InputError, LimitError, run_census
from exactsg.census import codes, geng, survey
from exactsg.census.plan import make_plan
from exactsg.census.screen import screen
from exactsg.census.settle import settle

COUNTS = ("positive", "negative", "infinite", "below_one")


def code_of(graph):
    return nx.to_graph6_bytes(graph, header=False).strip()


@pytest.fixture(params=["screened", "exact"])
def either_route(request, monkeypatch):
    monkeypatch.setattr(survey, "_SCREEN_FROM", 0 if request.param == "screened" else 10**9)


@pytest.mark.parametrize("size", [5, 6, 7])
def test_the_reference_counts(size, either_route):
    expected, found = reference()["census"][str(size)], run_census(size, top=1)
    assert found.graphs == expected["graphs"]
    for case in found.results:
        own = expected[f"{case.rule}/{case.good}"]
        assert [getattr(case, key) for key in COUNTS] == [own[key] for key in COUNTS]
        assert [str(ratio) for _, ratio in case.lowest[:1]] == [
            own[k] for k in own if k == "lowest"
        ]


def assert_equals_one_by_one(census, graphs, rules, top):
    for rule in rules:
        oracles = {code: HeadOn(nx.from_graph6_bytes(code.encode()), rule) for code in graphs}
        for good in GOODS[:4]:
            case = census[rule, good]
            ratios = {code: oracle.ratio(good) for code, oracle in oracles.items()}
            finite = sorted(
                (Fraction(r.p, r.q), code) for code, r in ratios.items() if r.is_Rational
            )
            positive = [own for own in finite if own[0] > 0]
            assert (case.positive, case.negative) == (len(positive), len(finite) - len(positive))
            assert case.infinite_graphs == tuple(
                sorted(c for c, r in ratios.items() if r is sympy.oo)
            )
            lowest = [(code, ratio) for ratio, code in positive if ratio <= positive[:top][-1][0]]
            assert [(code, Fraction(r.p, r.q)) for code, r in case.lowest] == lowest
            values = [sympy.Rational(ratio) for ratio, _ in finite]
            for lower, upper, count in case.histogram:
                assert (
                    bisect.bisect_left(values, upper) - bisect.bisect_left(values, lower) == count
                )
            assert sum(own.graphs for own in case.histogram) == len(finite)


@pytest.mark.parametrize("rule", slow(*RULES))
def test_size_8_equals_solving_every_graph(rule):
    graphs = [code for block in geng.generate(8, ["-c", "8"]) for code in codes.texts(block)]
    census = run_census(8, [rule], jobs=1)
    assert census.graphs == len(graphs) == 11117 and census.settled < 300
    assert_equals_one_by_one(census, graphs, [rule], 100)


def test_ties_with_the_last_are_listed(either_route):
    census = run_census(10, ["db"], regular=True, top=2, jobs=1)
    assert [ratio for _, ratio in census["db", "pp"].lowest] == [sympy.Rational(8, 3)] + [6] * 19


@pytest.mark.parametrize("size", [2, 3, 6, 9, 14, 20])
@pytest.mark.parametrize("options", [{}, {"averaged": True, "discount": "1/3", "pool": "1/4"}])
def test_every_screened_bound_holds_the_exact_ratio(size, options):
    graphs = [
        random_graph(seed, size, extra=seed * size // 2) for seed in range(9 if size < 14 else 2)
    ]
    graphs += [nx.path_graph(size), nx.star_graph(size - 1), nx.complete_graph(size)]
    plan = make_plan(RULES, GOODS, options, False, 0)
    cells, bounds = screen(plan, codes.block_of(list(map(code_of, graphs))))
    assert size < 4 or (cells >= 0).mean() > 0.4
    for g, graph in enumerate(graphs):
        settled = settle(plan, code_of(graph).decode(), range(24))
        for k, true in enumerate(exactsg.critical_ratios(graph, RULES, GOODS, **options)):
            assert settled[k].is_finite == bool(true.value.is_Rational)
            assert not settled[k].is_finite or settled[k].value == exact(true.value)
            if cells[k, g] >= 0:
                lower, upper = (sympy.Rational(float(end)) for end in bounds[k, :, g])
                assert lower <= true.value <= upper and cells[k, g] == plan.bins.cell_of(settled[k])


@pytest.mark.parametrize(
    ("size", "filters", "count"),
    [
        ("2-12", {"trees": True}, 986), (10, {"regular": True}, 167), (10, {"degree": 3}, 19),
        ((6, 9), {"degree": "-2"}, 8), (8, {"edges": 8}, 89), (6, {"edges": "14-"}, 2),
        (7, {"trees": True, "regular": True}, 0),
    ],
)  # fmt: skip
def test_filters_give_the_published_counts(size, filters, count):
    assert run_census(size, ["pc"], ["pp"], top=0, jobs=1, **filters).graphs == count


def test_streams(write, caplog):
    graphs = connected_graphs(3, 5)
    lines = [nx.to_sparse6_bytes(g).strip() if k % 2 else code_of(g) for k, g in enumerate(graphs)]
    text = b"\r\n".join([b">>graph6<<" + lines[0], *lines[1:], b"", code_of(nx.empty_graph(4))])
    for content in (text, gzip.compress(text), text.decode().encode("utf-16")):
        census = run_census(source=write(content))
        assert (census.results, census.disconnected) == (run_census("3-5").results, 1)
    assert run_census(5, source=lines, trees=True).graphs == 3
    assert "left out 1 graph" in caplog.text
    with pytest.raises(InputError, match="line 2"):
        run_census(source=["DhC", "Dh"])
    with pytest.raises(InputError, match="no graphs"):
        run_census(source=[])


def test_the_folder_reads_in_pandas_and_duckdb(tmp_path):
    census = run_census("2-8", ["db"], ["pp"], out=tmp_path / "out", jobs=1)
    table = pd.read_parquet(tmp_path / "out")
    assert Counter(table.vertices) == census.sizes and table.graph6.is_unique
    query = f"select count(*) from '{tmp_path}/out/*.parquet' where db_pp_sign > 0"
    assert duckdb.sql(query).fetchall() == [(census["db", "pp"].positive,)]
    for row in table.sample(40, random_state=1).itertuples():
        graph = nx.from_graph6_bytes(row.graph6.encode())
        true = HeadOn(graph, "db").ratio("pp")
        assert row.edges == graph.size() and row.db_pp_lower <= true <= row.db_pp_upper


def test_exact_stores_every_fraction(tmp_path):
    run_census("2-5", ["db"], ["ff"], exact=True, out=tmp_path)
    for row in pd.read_parquet(tmp_path).itertuples():
        true = HeadOn(nx.from_graph6_bytes(row.graph6.encode()), "db").ratio("ff")
        assert row.db_ff_ratio == str(true).replace("oo", "inf")


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({}, InputError), ({"size": 1}, InputError), ({"size": "7-5"}, InputError),
        ({"size": 13}, LimitError), ({"size": 5, "top": -1}, InputError),
        ({"size": 5, "discount": "x"}, InputError), ({"source": "no-such.g6"}, InputError),
    ],
)  # fmt: skip
def test_bad_requests(arguments, error):
    with pytest.raises(error):
        run_census(**arguments)
