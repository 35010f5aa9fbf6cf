"""The main text on tit-for-tat."""

from exactsg.api.closed_forms import derive, derive_all
from exactsg.api.welfare import welfare
from exactsg.paper.cases import formula, has_cost, same, signs
from exactsg.paper.claims import Section, require

CLAIMS = Section()
claim = CLAIMS.claim


@claim(
    "proved", "fig:reciprocity a", "Under PC, reciprocity can favour producers on complete graphs."
)
def _() -> None:
    form = derive("complete", "pc", discount="l")
    require(same(form.limit("N"), "(2 - l)/l") and has_cost(form.at(l="1/2"), N=2))


@claim(
    "proved", "fig:reciprocity b", "Under DB, any λ > 0 lets a star with N ≥ 3 favour producers."
)
def _() -> str:
    # As l runs through the positive numbers, l/(1 + l) runs through 0 < λ < 1.
    for form in derive_all("star", ["db"], ["pp", "ff"], discount="l"):
        for discount in (formula("l/(1 + l)"), 1):
            require(signs(form.benefit.subs("l", discount), N=3) == {1}, form.good)
        require(form.at(N=2).benefit == form.at(N=2).cost == 0, form.good)
    return "with pp and ff; on a single edge, N = 2, selection has no first-order effect"


@claim(
    "proved",
    "Results 2.3",
    "ff is mutually beneficial on regular graphs when b > c, but on a rich club only from "
    "b/c = (m + n − 1)/m, although pp is there when b > c.",
)
def _() -> None:
    require(welfare("regular", good="ff").mutual_threshold == 1)
    require(welfare("rich-club", good="pp").mutual_threshold == 1)
    require(welfare("rich-club", good="ff").mutual_threshold == formula("(m + n - 1)/m"))
