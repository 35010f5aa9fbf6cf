"""The claims of the main text and its captions that need no data file."""

import math

import networkx as nx
import sympy
from flint import fmpq

from exactsg.algebra.signs import possible_signs
from exactsg.algebra.symbolic import to_sympy
from exactsg.api.closed_forms import derive, derive_all
from exactsg.api.fixation import fixation
from exactsg.api.replacement import ReplacementRule
from exactsg.api.thresholds import critical_ratio, critical_ratios
from exactsg.api.welfare import welfare
from exactsg.census.scope import all_graphs, connected_graphs
from exactsg.model.options import DEFAULT_GOODS, DEFAULT_RULES
from exactsg.paper.cases import (
    PAPER_GOODS,
    bounds_of,
    exact,
    formula,
    name_of,
    on_graphs,
    payoffs,
    ratios_on,
    same,
    small_cases,
    small_graphs,
)
from exactsg.paper.claims import Section, require

CLAIMS = Section()
claim = CLAIMS.claim
b, c, m, n = sympy.symbols("b c m n")


@claim("proved", "fig:ppff b", "On regular graphs the goods differ only by rescaling b and c.")
def _() -> None:
    for good, payoff in (("pp", "d(b - c)"), ("ff", "b - c"), ("pf", "d b - c")):
        require(same(payoffs("regular", good)["vertex"], payoff), good)


@claim("proved", "fig:ppff c", "On the star no rescaling turns one good into another.")
def _() -> None:
    shapes = set()
    for good in PAPER_GOODS:
        hub, leaf = welfare("star", good=good).payoffs
        shapes.add((sympy.cancel(hub.received / leaf.received), sympy.cancel(hub.paid / leaf.paid)))
    require(len(shapes) == 3)


@claim("checked", "Results", "pp and ff create wealth iff b > c, and pf iff b/c > N/Σw.")
def _() -> str:
    for graph in small_graphs(6):
        found = [welfare(graph, good=g, benefit_to_cost=1).wealth_threshold for g in PAPER_GOODS]
        require(found == [1, 1, sympy.Rational(len(graph), 2 * graph.size())], name_of(graph))
    return on_graphs(6)


@claim("checked", "Results", "pp and pf harm someone only if b < c; ff can even if b > c.")
def _() -> str:
    def harms(good: str, ratio: int) -> bool:
        return any(welfare(g, good=good, benefit_to_cost=ratio).harmed for g in small_graphs(6))

    require(not harms("pp", 1) and not harms("pf", 1) and harms("ff", 2))
    return on_graphs(6)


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
    "erratum",
    "fig:smallGraphs",
    "There are 11,989,763 undirected, unweighted graphs of size at most 10.",
    "That is the number of connected ones with 2 to 10 vertices.",
)
def _() -> str:
    everything = sum(map(all_graphs, range(1, 11)))
    require(everything != 11_989_763 == sum(map(connected_graphs, range(2, 11))))
    return f"Burnside's lemma counts {everything:,} graphs with 1 to 10 vertices."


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


@claim("proved", "Results 2.2", "With pf in the club and pp or ff outside, b > c harms nobody.")
def _() -> None:
    for outside in ("pp", "ff"):
        for payoff in payoffs("rich-club", f"club=pf,*={outside}").values():
            x, y = sympy.symbols("x y", nonnegative=True)
            require(sympy.factor(payoff.subs({b: 1, c: 1, m: 1 + x, n: 1 + x + y})).is_nonnegative)


@claim("checked", "Results 2.2", "pf in the club is easier than pp for all, and harder than ff.")
def _() -> str:
    for outside, side in (("pp", -1), ("ff", 1)):
        mixed, plain = (
            derive("rich-club:m=6", "pc", g)._case for g in (f"club=pf,*={outside}", outside)
        )
        large = {"n": plain.domain["n"].raised(99)}
        # The greatest c/b that is favoured also ranks the cases in which no b/c is.
        gap = 1 / plain.form.value - 1 / mixed.form.value
        require(possible_signs(gap, large) == {side}, outside)
    return "under PC with m = 6, for all n ≥ 100"


@claim("checked", "fig:publicPool", "A pool multiplies (b/c)* by 1/(1 − θ).")
def _() -> str:
    for case in small_cases(4):
        plain = case.chain_terms("ff")
        require(case.chain_terms("ff", pool="1/3") == (plain[0] * fmpq(2, 3), plain[1]), case)
    return f"by the full chain with θ = 1/3, {on_graphs(4)}"


@claim(
    "checked", "fig:publicPool d", "On the star of 100 with b = 2c, 99 are harmed until θ ≈ 1/2."
)
def _() -> str:
    result = welfare("star:N=100", good="ff", benefit_to_cost=2)
    require(result.harmed == 99 and (100 * exact(result.pool_threshold)).floor() in (49, 50))
    return f"θ* = {result.pool_threshold}"


@claim("checked", "fig:concentrated; SI.1.5", "One random recipient gives the ratio of ff-goods.")
def _() -> str:
    for case in small_cases():
        require(
            to_sympy(case.chain_ratio("random")) == ratios_on(case.graph)[case.rule, "ff"].value,
            case,
        )
    return f"by the full chain, {on_graphs(5)}"


@claim(
    "proved", "fig:reciprocity a", "Under PC, reciprocity can favour producers on complete graphs."
)
def _() -> None:
    require(same(derive("complete", "pc", discount="l").limit("N"), "(2 - l)/l"))


@claim("proved", "fig:reciprocity b", "Under DB, any λ > 0 lets the star favour producers.")
def _() -> None:
    for form in derive_all("star", ["db"], ["pp", "ff"], discount="l"):
        scaled = form._case.terms[1] / form._case.model.discount
        domain = {**form._case.domain, "N": form._case.domain["N"].raised(1)}
        require(possible_signs(scaled, domain) == {1}, form.good)


@claim(
    "proved",
    "Results 2.3",
    "With b > c, ff is mutually beneficial on regular graphs, not on rich clubs.",
)
def _() -> None:
    require(welfare("regular", good="ff").mutual_threshold == 1)
    require(welfare("rich-club", good="pp").mutual_threshold == 1)
    require(welfare("rich-club", good="ff").mutual_threshold == formula("(m + n - 1)/m"))


def _peak_share(benefit: str) -> tuple[float, float]:
    """By golden-section search on log δ; the floats only choose where to look."""
    start = fixation("star:N=500", "pc", "ff", b=benefit, digits=4)

    def share(log_delta: float) -> tuple[float, float]:
        delta = fmpq(round(10**6 * math.exp(log_delta)), 10**6)
        gain = fmpq(start.b.p, start.b.q) * delta
        return float(start._chain.probabilities(start._model, gain, delta, 6)[2].lower), float(
            delta
        )

    low, high = math.log(1e-3), math.log(1)
    middle = low + 0.382 * (high - low)
    best = share(middle)
    for _ in range(9):
        probe = low + high - middle
        if (found := share(probe)) > best:
            best, middle, probe = found, probe, middle
        low, high = (probe, high) if probe < middle else (low, probe)
    return best


@claim("checked", "fig:strongerSelection", "On the star of 500 the share peaks near 64% and 66%.")
def _() -> str:
    peaks = [_peak_share(benefit) for benefit in ("1/10", "2")]
    require([round(100 * share) for share, _ in peaks] == [64, 66], peaks)
    return "; ".join(f"{share:.3f} near δ = {delta:.2g}" for share, delta in peaks)


@claim(
    "proved",
    "fig:strongerSelection",
    "There weak selection favours producers; the hub gets 48.9 and 997, the leaves about −1.",
)
def _() -> None:
    require(0 < exact(critical_ratio("star:N=500", "pc", "ff").value) < fmpq(1, 10))
    for benefit, expected in (("1/10", "48.9"), ("2", "997")):
        hub, leaf = (
            u.subs({b: formula(benefit), c: 1}) for u in payoffs("star:N=500", "ff").values()
        )
        require(hub == formula(expected) and round(leaf) == -1, benefit)
