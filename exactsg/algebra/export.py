"""A formula as source text for other systems."""

import sympy

from exactsg.algebra.symbolic import latex_text, whole_text
from exactsg.errors import InputError, quote

LANGUAGES = ("sympy", "python", "mathematica", "matlab", "latex")

_TAKEN_IN_MATHEMATICA = set("CDEIKNO")
_TAKEN_IN_MATLAB = {"end", "case", "function", "switch", "catch", "otherwise", "global"}


def export_formula(value: sympy.Expr, language: str) -> str:
    """Names that the language reserves are changed: Mathematica's `N` becomes `NN`.

    >>> N = sympy.Symbol("N")
    >>> export_formula(N**2 / (N - 2), "Mathematica")
    'NN^2/(NN - 2)'
    """
    language = language.lower()
    if language not in LANGUAGES:
        raise InputError(f"unknown language {quote(language)}; choose from {', '.join(LANGUAGES)}")
    if language == "latex":
        return latex_text(value)
    if isinstance(value, sympy.Rational):
        return whole_text(value)
    if language == "sympy":
        return str(value)
    if language == "python":
        return str(sympy.pycode(value)).replace("math.inf", "float('inf')")
    names = {symbol.name for symbol in value.free_symbols}
    renamed = {}
    for name in sorted(names):
        new = name
        if language == "matlab":
            new += "_" * (name in _TAKEN_IN_MATLAB)
        elif name in _TAKEN_IN_MATHEMATICA:
            new = name * 2
        elif "_" in name or (len(name) > 2 and name[0].isupper()):
            new = name[0].lower() + name[1:].replace("_", "")
        while new != name and new in names:
            new += "x"
        names.add(new)
        renamed[sympy.Symbol(name)] = sympy.Symbol(new)
    printer = sympy.octave_code if language == "matlab" else sympy.mathematica_code
    return str(printer(value.xreplace(renamed)))
