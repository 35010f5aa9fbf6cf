"""The main text on ensembles of random graphs."""

import networkx as nx

from exactsg.api.thresholds import critical_ratio, critical_ratios
from exactsg.api.welfare import welfare
from exactsg.paper.cases import (
    bounds_of,
    exact,
)
from exactsg.paper.claims import Section, require

CLAIMS = Section()
claim = CLAIMS.claim


@claim("checked", "fig:ER_SW", "Under PC, random graphs can favour ff-producers but not pp ones.")
def _() -> str:
    def sides(graph: nx.Graph) -> list[str]:
        largest = graph.subgraph(max(nx.connected_components(graph), key=len))
        return [own.direction for own in critical_ratios(largest, ["pc"], ["pp", "ff"], digits=3)]

    seeds = range(8)
    require(all(sides(nx.gnp_random_graph(100, 0.04, s)) == ["above"] * 2 for s in seeds))
    require(any(sides(nx.gnp_random_graph(100, 0.08, s)) == ["below", "above"] for s in seeds))
    rings = (nx.connected_watts_strogatz_graph(100, 2, 0.07, 1000, s) for s in range(30))
    require(any(sides(ring) == ["below", "above"] for ring in rings))
    return "on seeded graphs of 100 vertices: G(N, p) with p = 0.04 and 0.08, and rewired cycles"


@claim(
    "checked",
    "fig:preferential_attachment",
    "On preferential-attachment trees under PC, ff ratios are often below 1 and pp ratios above; "
    "at the ff ratio most, but not all, are harmed.",
)
def _() -> str:
    trees = [nx.barabasi_albert_graph(100, 1, seed) for seed in range(10)]
    results = [welfare(tree, "pc", "ff", digits=3) for tree in trees]
    require(all(50 < exact(own.harmed) < 100 for own in results))
    below_one = [own for own in results if bounds_of(own.benefit_to_cost)[1] < 1]
    require(len(below_one) > 5)
    require(all(bounds_of(critical_ratio(t, digits=3).value)[0] > 1 for t in trees))
    return "on 10 seeded trees of 100 vertices"


CLAIMS.not_run(
    "fig:ER_SW; fig:preferential_attachment; fig:summaryTable",
    "The plotted distributions, and the entries of the summary table.",
    "the manuscript's source has no images, and the random graphs' seeds are not published",
)
