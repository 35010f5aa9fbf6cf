"""The main text on tit-for-tat."""

from exactsg.algebra.signs import possible_signs
from exactsg.api.closed_forms import derive, derive_all
from exactsg.api.welfare import welfare
from exactsg.paper.cases import (
    formula,
    same,
)
from exactsg.paper.claims import Section, require

CLAIMS = Section()
claim = CLAIMS.claim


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
