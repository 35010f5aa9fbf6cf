import random

import pytest
import sympy

from exactsg import InputError
from exactsg.algebra.export import export_formula
from exactsg.algebra.formula import parse_formula
from exactsg.algebra.symbolic import to_sympy

NAMES = ["N", "d", "m", "n", "E", "k_1", "lamda", "beta"]
N, d, m, n, E, k, lam, beta = sympy.symbols(NAMES)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("d(N-2)/(N-2d)", d * (N - 2) / (N - 2 * d)),
        ("d*(N − 2)/(N − 2·d)", d * (N - 2) / (N - 2 * d)),
        ("4mn^2 - m**2n", 4 * m * n**2 - m**2 * n),
        ("-m^2 + 2^-1", -(m**2) + sympy.Rational(1, 2)),
        ("2^3^2", 512),
        ("m²n⁻¹", m**2 / n),
        ("0.25m + 2.5e-1", (m + 1) / 4),
        ("2E-1", 2 * E - 1),
        ("Rational(1, 3)*m + S(1)/2", m / 3 + sympy.Rational(1, 2)),
        ("m.^2.*n./2", m**2 * n / 2),
        ("(m+1)(m-1)[n]", (m**2 - 1) * n),
        (r"\frac12 m + \dfrac{n}{m}\cdot N", m / 2 + n * N / m),
        (r"$\frac{\left(\substack{m^{2} \\ - 2mn}\right)\,n}{k_{1}}$", (m**2 - 2 * m * n) * n / k),
        (r"λ + \lambda + lambda m + \beta beta", 2 * lam + lam * m + beta**2),
    ],
)
def test_what_people_paste(text, value):
    assert sympy.cancel(to_sympy(parse_formula(text, NAMES)) - value) == 0


def test_a_product_after_a_slash_is_read_left_to_right_and_noted(caplog):
    assert to_sympy(parse_formula("1/2m", NAMES)) == m / 2
    assert "a/(bc)" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').getcwd()", "unexpected"), ("m.real", "unexpected"),
        ("x + 1", "unknown name"),
        ("sqrt(m)", "unknown name"), ("m2", "unknown name"), ("9^9^9^9", "power"), ("m^n", "whole"),
        ("(m+n+N+d+E)^150", "too large"), ("((m^100)^100)", "too large"), ("1e99999", "digits"),
        ("(" * 500 + "m" + ")" * 500, "nested"), ("\\frac" * 500, "nested"), ("1/(m-m)", "zero"),
        ("(m", "expected"), ("", "expected"), ("2 3", "operator"), ("m" * 300_000, "longer"),
    ],
    ids=lambda value: value[:20],
)  # fmt: skip
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_formula(text, NAMES)


def test_damaged_formulas_give_a_value_or_our_error():
    draw = random.Random(7)
    pieces = [*"mnN2 09.+-*/^(){}[],e²λ\\_$", r"\frac", r"\left(", "**", "S(", "⁻", "\x00", "٣"]
    read = 0
    for _ in range(4000):
        try:
            parse_formula("".join(draw.choices(pieces, k=draw.randint(1, 9))), NAMES)
            read += 1
        except InputError:
            pass
    assert 100 < read < 4000


def test_exports_mean_the_same_formula():
    from sympy.parsing.mathematica import parse_mathematica

    value = 3 * (N - 2) * k**2 / (2 * (N - 2 * lam))
    point = {"N": 7, "k_1": 5, "lamda": 1}
    assert eval(export_formula(value, "python"), point) == 37.5
    assert to_sympy(parse_formula(export_formula(value, "matlab"), NAMES)).equals(value)
    assert to_sympy(parse_formula(export_formula(value, "latex"), NAMES)).equals(value)
    renamed = parse_mathematica(export_formula(value, "mathematica"))
    assert renamed.subs({"NN": 7, "k1": 5, "lamda": 1}) == sympy.Rational(75, 2)
