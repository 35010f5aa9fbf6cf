"""One step of each update rule, for fecundities of any kind of number."""

from collections.abc import Iterator, Mapping
from typing import Any

from flint import fmpq

from exactsg.algebra.rational_function import total
from exactsg.chain.payoffs import Group
from exactsg.chain.states import Twins


class Updates:
    def __init__(self, twins: Twins, rule: str) -> None:
        self.rule = rule
        self.links = twins.links
        self.size = twins.graph.size
        self.degrees = [total(twins.graph.weights.rows[own[0]].values()) for own in twins.members]

    def conversions(
        self, groups: Mapping[Group, int], fecundity: Mapping[Group, Any]
    ) -> Iterator[tuple[Group, Any]]:
        """For each group, the probability that one of its members takes the other type."""
        everyone = sum(fecundity[g] * n for g, n in groups.items()) if self.rule == "bd" else 0
        for focal, count in groups.items():
            links = self.links[focal[0]]
            around = {g: links[g[0]] * (n - (g == focal)) for g, n in groups.items() if links[g[0]]}
            unlike = {g: weight for g, weight in around.items() if g[1] != focal[1]}
            if not unlike:
                continue
            own = fecundity[focal]
            if self.rule == "bd":
                # A parent is drawn from all by fecundity, and picks a neighbour by weight.
                births = sum(fecundity[g] * (w / self.degrees[g[0]]) for g, w in unlike.items())
                yield focal, births * count / everyone
                continue
            if self.rule == "pc":
                wins = sum(fecundity[g] / (fecundity[g] + own) * w for g, w in unlike.items())
                chance = wins / self.degrees[focal[0]]
            else:
                rivals = sum(fecundity[g] * weight for g, weight in around.items())
                bids = sum(fecundity[g] * weight for g, weight in unlike.items())
                chance = bids / (rivals + own if self.rule == "im" else rivals)
            yield focal, chance * fmpq(count, self.size)
