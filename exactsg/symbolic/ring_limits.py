"""The limit of a ring's closed form in one parameter, and its first terms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import sympy
from flint import arb, fmpq

from exactsg.algebra.cosine_sums import Sums
from exactsg.algebra.domain import Domain, points
from exactsg.algebra.enclosure import Interval
from exactsg.algebra.evaluation import ball_sign, on_balls, substitute_together
from exactsg.algebra.precision import working_precision
from exactsg.algebra.quotient import Quotient
from exactsg.algebra.rational_function import (
    Scalar,
    coefficients,
    parts,
    substitute,
    total,
    variables,
)
from exactsg.algebra.roots import bounds
from exactsg.algebra.signs import vanishing_factors
from exactsg.algebra.surds import Surds
from exactsg.algebra.symbolic import to_sympy
from exactsg.errors import LimitError
from exactsg.symbolic.ring_members import used
from exactsg.symbolic.ring_series import SMALL, Approach

_SPARE_PAIRS = 8
_SPARE_BITS = 4000
_SAMPLES = 12


@dataclass(frozen=True)
class Constants:
    """What a coefficient may hold besides parameters: roots, sums, and their `integrals`."""

    surds: Surds
    sums: Sums
    integrals: Sums

    def to_sympy(self, value: Scalar) -> sympy.Expr:
        meanings = {sympy.Symbol(name): own.integral() for name, own in self.integrals.items()}
        return self.surds.to_sympy(value).xreplace(meanings)

    def is_algebraic(self, value: Scalar) -> bool:
        return not used({**self.sums, **self.integrals}, value)

    def parameters(self, value: Scalar) -> list[str]:
        held = used({**self.sums, **self.integrals}, value)
        inside = [c for own in held.values() for c in own.divisor]
        inside += [own.length for name, own in held.items() if name in self.sums]
        inside += [own for name, own in self.surds.radicands.items() if name in variables(value)]
        return [name for name in variables(value, *inside) if name in self.surds.domain]

    def bounds(self, value: Scalar, point: dict[str, fmpq], digits: int) -> Interval | None:
        """Bounds that prove its sign and so many digits there, unless it is too close to 0."""
        bits = needed = 4 * digits + 16
        while bits < needed + _SPARE_BITS:
            bits *= 2
            with working_precision(bits):
                try:
                    ball = on_balls(substitute(value, point), self._balls(value, point))
                except ZeroDivisionError:
                    return None
                if ball_sign(ball) and ball.rel_accuracy_bits() > needed:
                    return Interval(*bounds(ball * arb(1, arb(2) ** -needed)))
        return None

    def _balls(self, value: Scalar, point: dict[str, fmpq]) -> dict[str, arb]:
        balls = self.surds.balls(point)
        for name, general in used({**self.sums, **self.integrals}, value).items():
            own = general.at(point)
            if len(own.divisor) < len(general.divisor):
                raise ZeroDivisionError
            length = int(own.length) if name in self.sums else None
            balls[name] = own.ball(length, length)
        return balls

    def samples(self) -> Iterator[dict[str, fmpq]]:
        """Points clear of the least values of the parameters, where exceptions gather."""
        domain = self.surds.domain
        far = {n: s.raised(9) if s.upper is None else s for n, s in domain.items()}
        return islice(points(far), _SAMPLES)

    def sign(self, value: Scalar) -> int | None:
        """The one sign away from zeros and poles, if it can be proved."""
        if self.is_algebraic(value):
            return self.surds.sign(value)
        found = None if self.parameters(value) else self.bounds(value, next(self.samples()), 1)
        return found.sign if found else None


@dataclass(frozen=True)
class RingLimit:
    """The form is the sum of the `series`' coefficients times powers of `name`, and smaller terms.

    That may fail for values of the other parameters at which one of the polynomials in `doubts`,
    or of the formulas in `unless`, is 0.
    """

    name: str
    at_zero: bool
    series: tuple[tuple[Scalar, fmpq], ...]
    constants: Constants
    doubts: tuple[Scalar, ...]
    unless: tuple[sympy.Expr, ...]

    @property
    def value(self) -> Scalar | None:
        """The limit, if it is finite."""
        coefficient, power = self.series[0]
        return coefficient if power == 0 else fmpq(0) if (power > 0) == self.at_zero else None

    @property
    def limit(self) -> sympy.Expr:
        if self.value is not None:
            return self.constants.to_sympy(self.value)
        coefficient = self.series[0][0]
        side = self.constants.sign(coefficient)
        return sympy.oo * (side or sympy.sign(self.constants.to_sympy(coefficient), evaluate=False))

    @property
    def terms(self) -> tuple[sympy.Expr, ...]:
        parameter = sympy.Symbol(self.name)
        return tuple(self.constants.to_sympy(c) * parameter ** to_sympy(p) for c, p in self.series)

    def enclosure(self, digits: int) -> Interval | None:
        """Proven digits of a limit that is a number."""
        if self.value is None or self.constants.parameters(self.value):
            return None
        if isinstance(self.value, fmpq):
            return Interval.around(self.value)
        return self.constants.bounds(self.value, next(self.constants.samples()), digits + 1)


def ring_limit(
    form: Quotient, sums: Sums, domain: Domain, name: str, at_zero: bool = False, terms: int = 1
) -> RingLimit:
    """For a form that is neither 0 nor infinite. `LimitError` says why none is proved."""
    sums = used(sums, form.numerator, form.denominator)
    others = {other: span for other, span in domain.items() if other != name}
    best, pairs = None, 0
    while (pairs := pairs + 1 + pairs // 3) < terms + _SPARE_PAIRS:
        approach = Approach(name, at_zero, Surds(others))
        images, kept, integrals = {}, {}, {}
        for key, own in sums.items():
            if approach.moves(*own.divisor):
                images[key] = approach.series(key, own, pairs)
            elif not approach.grows(own.length):
                kept[key] = own
            elif own.root is None:
                integrals[key] = own
            else:
                images[key] = approach.endless(own.root)
        best = _expanded(form, images, approach, Constants(approach.surds, kept, integrals), terms)
        if not approach.remainders or (best and len(best.series) == terms):
            break
    if best is None:
        raise LimitError("its leading terms cancel as far as they can be followed")
    return best


def _expanded(
    form: Quotient, images: dict[str, Scalar], approach: Approach, constants: Constants, terms: int
) -> RingLimit | None:
    """The terms that do not depend on the remainders, if there are any."""
    surds = approach.surds
    sides = []
    for polynomial in (form.numerator, form.denominator):
        value = substitute_together(substitute(polynomial, approach.assignment), images)
        sides.append(parts(surds.reduced(value)))
    (a, b), (c, d) = sides
    (top, above), (bottom, below) = (_known(p, approach.remainders) for p in (a * d, c * b))
    if not top or not bottom or top[0] is None or bottom[0] is None:
        return None
    series = [
        (coefficient, fmpq(above - below + step, approach.exponent))
        for step, coefficient in islice(_divided(top, bottom, surds, terms), terms)
    ]
    formulas = []
    doubts = [*approach.doubts, *surds.radicands.values()]
    for coefficient in (top[0], bottom[0], *(own for own, _ in series[1:])):
        if constants.is_algebraic(coefficient):
            doubts += [surds.norm(coefficient)] if coefficient in (top[0], bottom[0]) else []
        elif not any(constants.bounds(coefficient, at, 1) for at in constants.samples()):
            raise LimitError("a coefficient of its series could not be told from 0")
        elif constants.parameters(coefficient) and coefficient in (top[0], bottom[0]):
            formulas.append(constants.to_sympy(coefficient))
    factors = (f for doubt in doubts for f in vanishing_factors(doubt, surds.domain))
    return RingLimit(
        approach.name,
        approach.at_zero,
        tuple(series),
        constants,
        tuple(dict.fromkeys(factors)),
        tuple(formulas),
    )


def _known(polynomial: Scalar, remainders: Sequence[str]) -> tuple[list[Scalar | None], int]:
    """The coefficients from the lowest power of u on, and that power. None ends what is known."""
    found: list[Scalar | None] = []
    own = coefficients(polynomial, SMALL)
    lowest = next((i for i, c in enumerate(own) if c != 0), len(own))
    for coefficient in own[lowest:]:
        if set(remainders) & set(variables(coefficient)):
            return [*found, None], lowest
        found.append(coefficient)
    return found, lowest


def _divided(
    top: Sequence[Scalar | None], bottom: Sequence[Scalar | None], surds: Surds, terms: int
) -> Iterator[tuple[int, Scalar]]:
    """The non-zero coefficients of a quotient of series, each with its power."""
    first: Scalar = bottom[0]
    inverse = surds.reduced(1 / first)
    known = [len(own) - 1 for own in (top, bottom) if own[-1] is None]
    found: dict[int, Scalar] = {}
    for step in range(min(known, default=len(top) + terms * len(bottom))):
        taken = total(c * bottom[step - i] for i, c in found.items() if step - i < len(bottom))
        coefficient = surds.reduced(((top[step] if step < len(top) else 0) - taken) * inverse)
        if coefficient != 0:
            found[step] = coefficient
            yield step, coefficient
