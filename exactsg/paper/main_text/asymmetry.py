"""The main text on goods that differ by place, on pools and on random recipients."""

import sympy
from flint import fmpq

from exactsg.algebra.signs import possible_signs
from exactsg.algebra.symbolic import to_sympy
from exactsg.api.closed_forms import derive
from exactsg.api.welfare import welfare
from exactsg.paper.cases import (
    exact,
    on_graphs,
    payoffs,
    ratios_on,
    small_cases,
)
from exactsg.paper.claims import Section, require

CLAIMS = Section()
claim = CLAIMS.claim
b, c, m, n = sympy.symbols("b c m n")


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
