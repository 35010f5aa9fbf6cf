"""The interaction graph and the rates, which are read beside a graph."""

import io

import networkx as nx
import numpy as np
import pytest
from flint import fmpq

import exactsg
from exactsg import InputError
from exactsg.readers.sources import load_interaction, load_population, load_rates

GRAPH = load_population([(2, 0), (0, 1), (1, 3)])


def gifts(source, **options):
    source = io.StringIO(source) if isinstance(source, str) and "\n" in source else source
    layer = load_interaction(source, GRAPH, **options)
    return {f"{GRAPH.labels[i]}{GRAPH.labels[j]}": w for (i, j), w in layer.entries()}


@pytest.mark.parametrize(
    "source",
    [
        "# directed\n0 1\n2 1", "source,target,type\n0,1,Directed\n2,1,Directed", nx.DiGraph([(0, 1), (2, 1)]),
        np.array([[0, 1, 0], [0, 0, 0], [0, 1, 0]]), ",2,1,0\n2,0,1,0\n1,0,0,0\n0,0,1,0",
        "0 -> 1\n2 -> 1", "donor,recipient\n0,1\n2,1",
    ],
    ids=range(7),
)  # fmt: skip
def test_stated_directions_are_kept(source, caplog):
    assert gifts(source) == gifts(source, undirected=True) == {"01": 1, "21": 1}
    assert "as directed, with 2 arcs" in caplog.text and "2 vertices give nothing" in caplog.text


@pytest.mark.parametrize("source", ["0 1\n2 3", "0 1\n1 0\n2 3\n3 2", "# undirected\n0 1\n1 0\n2 3", [(0, 1), ("2", "3")]])  # fmt: skip
def test_plain_lists_are_undirected(source, caplog):
    assert gifts(source) == {"01": 1, "10": 1, "23": 1, "32": 1}
    assert "as undirected, with 2 edges" in caplog.text


def test_a_list_with_every_pair_both_ways_may_weigh_them_differently():
    assert gifts("0 1 2\n1 0 5", weighted=True) == {"01": 2, "10": 5}


def test_a_list_with_some_pairs_both_ways_has_two_readings():
    with pytest.raises(InputError, match=r"line 3.*# directed.*# undirected"):
        gifts("0 1\n1 0\n2 3")
    assert len(gifts("0 1\n1 0\n2 3", undirected=True)) == 4


def test_names_members_and_loops():
    assert set(gifts("path:N=3")) == {"01", "10", "12", "21"}
    assert gifts("0 0\n0 1", keep_loops=True) == {"00": 1, "01": 1, "10": 1}
    star = load_population([("a", "b", 2), ("a", "c", 3)], weighted=True)
    assert load_interaction(star, star).rows == star.weights.rows


@pytest.mark.parametrize(
    ("source", "cause"),
    [("0 1\n1 4", "'4' is not in the graph.*'0' to '3'"), ([(0, 1), ("1", 2)], "one vertex"), ("1 1\n", "no edges"), ("star:N=4", "not in the graph")],
)  # fmt: skip
def test_bad_interaction_graphs_are_named(source, cause):
    with pytest.raises(InputError, match=f"^the interaction graph: .*{cause}"):
        gifts(source)


@pytest.mark.parametrize(
    "text",
    [
        "a 2\nb 0.5", "vertex,rate\na,2\nb,1/2\n", "Rates of 2020\n\nName;Rate\na;2\nb;0,5", "# v r\na\t2\nb\t.5\na\t2",
        ",0\na,2\nb,0.5", ",vertex,rate\n0,a,2\n1,b,0.5", '"vertex" "rate"\n"1" "a" 2\n"2" "b" 0.5', "a: 2\nb: 0.5", "a = 2\nb = 0.5",
    ],
)  # fmt: skip
def test_rates_as_people_save_them(write, text):
    for encoding in ("utf-8", "utf-16"):
        assert load_rates(write(text.encode(encoding))) == {"a": 2, "b": fmpq(1, 2)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a 1\nb 0", "positive"), ("a 1\nb NA", "positive"), ("a 1\nb", "not a vertex"), ("a 1\nb 2 3", "not a vertex"), ("a 1\na 2", "second"), ('a,1\nb,"1,234"', "either")],
)  # fmt: skip
def test_bad_rates_name_their_line(write, text, cause):
    with pytest.raises(InputError, match=f"line 2.*{cause}"):
        load_rates(write(text))


def test_a_members_vertices_can_be_named(cli, write):
    gifts = write("# directed\n" + "\n".join(f"{i} {(i + 1) % 10}" for i in range(10)))
    assert "= 8/3" in cli(f"ratio cycle:N=10 --rule db --good pp --interaction {gifts}").out
    for name, graph, vertex in (
        ("star:N=5", nx.star_graph(4), "leaf[0]"),
        ("cycle:N=5", nx.cycle_graph(5), "1"),
    ):
        found = exactsg.critical_ratio(name, "im", "ff", initial=vertex, rates=f"{vertex}=3")
        assert found.value == exactsg.fixation(graph, "im", "ff", initial=1, rates={1: 3}).ratio


@pytest.mark.parametrize(
    "option",
    [
        {"initial": "club[0]"},
        {"interaction": [("club[0]", "periphery[0]"), ("club[1]", "periphery[0]")]},
    ],
)
def test_a_member_that_is_written_out_keeps_its_parameters(option):
    case = "rich-club:m=2,n=3", "db", "ff"
    true = exactsg.fixation(*case, scale="club=3/2", **option).ratio
    assert exactsg.critical_ratio(*case, scale="club=n/m", **option).value == true
    if "interaction" in option:
        assert exactsg.derive(*case, scale="club=n/m", **option).value == true
