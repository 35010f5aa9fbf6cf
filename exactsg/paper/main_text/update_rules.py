"""The main text on where each update rule favours producers."""

import networkx as nx
import sympy
from flint import fmpq

from exactsg.algebra.signs import possible_signs
from exactsg.api.closed_forms import derive, derive_all
from exactsg.api.replacement import ReplacementRule
from exactsg.api.thresholds import critical_ratios
from exactsg.api.welfare import welfare
from exactsg.census.scope import all_graphs, connected_graphs
from exactsg.model.options import DEFAULT_GOODS, DEFAULT_RULES
from exactsg.paper.cases import (
    PAPER_GOODS,
    exact,
    name_of,
    on_graphs,
    payoffs,
    ratios_on,
    same,
    small_graphs,
)
from exactsg.paper.claims import Section, require

CLAIMS = Section()
claim = CLAIMS.claim
b, c, m, n = sympy.symbols("b c m n")


@claim("checked", "fig:update_rules", "Copying one random neighbour without fail is neutral drift.")
def _() -> str:
    for graph in small_graphs(4):
        copying = [(fmpq(1, len(graph) * graph.degree[i]), {i: j}) for i in graph for j in graph[i]]
        rule = ReplacementRule(graph, lambda _: copying)
        gifts = nx.to_numpy_array(graph)
        require(rule.selection(3 * gifts, gifts).derivative == 0, name_of(graph))
    return on_graphs(4)


@claim("proved", "Results 2.1; SI.3.1", "Under PC no regular graph favours producers.")
def _() -> None:
    for form in derive_all("regular", ["pc"]):
        require(possible_signs(form._case.terms[1], form._case.domain) == {-1}, form.good)


@claim("proved", "Results 2.1", "Under DB and IM, large regular graphs favour pp-producers.")
def _() -> None:
    require(same(derive("regular", "db").limit("N"), "d"))
    require(same(derive("regular", "im").limit("N"), "d + 2"))


@claim("checked", "Results 2.1", "For pp-goods, (b/c)* never lies between 0 and 1.")
def _() -> str:
    for graph in small_graphs(6):
        for rule in DEFAULT_RULES:
            result = ratios_on(graph)[rule, "pp"]
            require(result.direction != "above" or exact(result.value) >= 1, name_of(graph))
    return on_graphs(6)


@claim("proved", "fig:richClub", "Under PC the rich club's ff and pf ratios fall below 1, to 0.")
def _() -> str:
    starts = []
    for good in ("ff", "pf"):
        require(derive("rich-club", "pc", good).limit("n") == 0, good)
        last = derive("rich-club:m=6", "pc", good).signs().below[-1]
        require(last.upper is sympy.oo, good)
        starts.append(f"{good} from n = {last.lower}")
    return "with m = 6: " + ", ".join(starts)


@claim("proved", "fig:richClub", "Under DB, with m > 1 and large n, only ff has a positive ratio.")
def _() -> None:
    for good in PAPER_GOODS:
        leading = derive("rich-club", "db", good).expansion("n").leading.subs(n, 1)
        shifted = sympy.factor(leading.subs(m, 2 + sympy.Symbol("x", nonnegative=True)))
        require(shifted.is_positive if good == "ff" else shifted.is_negative, good)


@claim("proved", "fig:richClub", "With ff, the club's payoff tends to ∞ and the others' to −c.")
def _() -> None:
    own = payoffs("rich-club", "ff")
    require(same(own["club"], "(n/m + (m - 1)/(m + n - 1)) b - c"))
    require(same(own["periphery"], "m b/(m + n - 1) - c"))


@claim("proved", "fig:star_intuition", "The hub leads once k > c/b + 1/(N − 1) leaves produce.")
def _() -> None:
    hub, leaf = welfare("star", good="ff").payoffs
    lead = sympy.Symbol("k") * b * hub.received / leaf.count - c * hub.paid - b * leaf.received
    require(same(lead / b, "k - c/b - 1/(N - 1)"))


@claim(
    "proved", "fig:star_intuition", "For any b, c > 0, large stars favour ff-producers under PC."
)
def _() -> None:
    require(same(derive("star", "pc", "ff").expansion("N").leading, "6/N"))


@claim("checked", "Results 2.1", "pp and pf agree in sign, and so do ff and fp.")
def _() -> str:
    for graph in small_graphs(6):
        for rule in DEFAULT_RULES:
            pp, ff, pf, fp = (ratios_on(graph)[rule, good].direction for good in DEFAULT_GOODS)
            require(pp == pf and ff == fp, name_of(graph))
    return on_graphs(6)


@claim(
    "erratum",
    "fig:smallGraphs",
    "There are 11,989,763 undirected, unweighted graphs of size at most 10.",
    "That is the number of connected ones with 2 to 10 vertices.",
)
def _() -> str:
    everything = sum(map(all_graphs, range(1, 11)))
    require(everything != 11_989_763 == sum(map(connected_graphs, range(2, 11))))
    return f"Burnside's lemma counts {everything:,} graphs with 1 to 10 vertices."


@claim("proved", "fig:clusterOfStars", "With m = 5 and large n, 0 < ff < pf < pp, under PC and DB.")
def _() -> str:
    for rule in ("pc", "db"):
        pp, ff, pf = (
            form._case for form in derive_all("cluster-of-stars:m=5", [rule], PAPER_GOODS)
        )
        from_three = {"n": pp.domain["n"].raised(2)}
        for gap in (ff.form.value, pf.form.value - ff.form.value, pp.form.value - pf.form.value):
            require(possible_signs(gap, from_three) == {1}, rule)
    return "for all n ≥ 3"


@claim(
    "proved", "fig:clusterOfStars", "The star never favours producers under DB, but can under PC."
)
def _() -> None:
    require(all(form.direction == "none" for form in derive_all("star", ["db"])))
    require(all(form.signs().positive for form in derive_all("star", ["pc"])))


@claim(
    "checked",
    "fig:zachary",
    "Under PC only ff evolves on the karate club and both its factions; where pf does too, pf is "
    "lower in the club and ff in the faction; the split lowers the threshold for nobody harmed.",
)
def _() -> str:
    club = nx.Graph(list(nx.karate_club_graph().edges))
    members = nx.karate_club_graph().nodes(data="club")
    factions = [
        club.subgraph(v for v, own in members if own == name) for name in ("Officer", "Mr. Hi")
    ]
    found = [critical_ratios(g, ["pc"], PAPER_GOODS) for g in (club, *factions)]
    everywhere = [all(row[k].direction == "above" for row in found) for k in range(3)]
    require(everywhere == [False, True, False])
    (_, ff, pf), (_, own_ff, own_pf), (*_, last_pf) = (
        [exact(r.value) for r in row] for row in found
    )
    require(0 < pf < ff and 0 < own_ff < own_pf and last_pf < 0)
    whole, *parts = (
        welfare(g, good="ff", benefit_to_cost=1).harmless_threshold for g in (club, *factions)
    )
    require(max(parts) < whole)
    return f"on the factions that Zachary recorded; the threshold falls from {whole} to {parts}"
