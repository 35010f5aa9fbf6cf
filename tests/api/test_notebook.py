"""The Python interface as a notebook or a type checker meets it."""

import ast
import inspect
import logging
import pickle
import re
import subprocess
import sys
import tomllib
import typing
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy
from oracle import ROOT, SEVEN, HeadOn

import exactsg

FUNCTIONS = [name for name in exactsg.__all__ if inspect.isfunction(getattr(exactsg, name))]
SOURCES = sorted((ROOT / "exactsg").rglob("*.py"))


def mentions(hint, vague):
    return hint in vague or any(mentions(own, vague) for own in typing.get_args(hint))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_option_is_named_and_typed(name):
    function = getattr(exactsg, name)
    parameters, hints = inspect.signature(function).parameters, typing.get_type_hints(function)
    assert all(own.kind not in (own.VAR_KEYWORD, own.VAR_POSITIONAL) for own in parameters.values())
    assert hints.keys() == {*parameters, "return"}
    assert not [key for key, hint in hints.items() if mentions(hint, (typing.Any, object))]
    with pytest.raises(exactsg.InputError, match="no option 'zzz'"):
        function(zzz=1)


def test_a_misspelt_option_is_corrected():
    with pytest.raises(exactsg.InputError, match="did you mean averaged"):
        exactsg.critical_ratio("star:N=5", average=True)


@pytest.mark.slow
def test_mypy_rejects_a_misspelt_option(tmp_path):
    pytest.importorskip("mypy")
    script = tmp_path / "script.py"
    script.write_text(
        "import exactsg\n"
        "exactsg.critical_ratio([(0, 1), (1, 2)], good={0: 'pp', 1: 'ff'}, pool=0.5)\n"
        "exactsg.derive('star', average=True)\n"
    )
    said = subprocess.run(
        [sys.executable, "-m", "mypy", script], cwd=ROOT, capture_output=True, text=True
    ).stdout
    assert re.findall(r"script.py:(\d): error", said) == ["3"] and '"averaged"' in said


def test_floats_and_comparisons():
    exact, close = (exactsg.critical_ratio("star:N=10", "pc", "ff", digits=d) for d in (None, 5))
    assert (float(exact), float(close)) == (117 / 115, 1.0174)
    assert float(exactsg.critical_ratio("star:N=10", "db")) == float("inf")
    bounds = close.value
    assert 1 < bounds < Fraction(102, 100) and bounds <= "1.0174" and not bounds < 1.0173
    assert sympy.Rational(1) < bounds < sympy.oo and np.float64(2) > bounds > -float("inf")
    assert exactsg.Enclosure("1e-999999999999", "2e-999999999999", "") < bounds
    for doubtful in (exact.value, bounds, 1.0174):
        with pytest.raises(exactsg.LimitError, match="more digits"):
            assert bounds < doubtful
    with pytest.raises(exactsg.LimitError):
        assert exact.value < bounds
    assert exact != exact.value and bounds != 1.0174


def test_results_are_their_json_entries(cli):
    for command, results in {
        "ratio star:N=6": exactsg.critical_ratios("star:N=6"),
        "tau star": exactsg.coalescence_times_all("star"),
        "derive star": exactsg.derive_all("star"),
        "check star --formula N": exactsg.check_formula_all("star", "N"),
        "fixation star:N=4": exactsg.fixation_all("star:N=4"),
        "welfare star:N=9 --b 2": exactsg.welfare_all("star:N=9", b=2),
    }.items():
        entries = [result.as_dict() for result in results]
        assert entries == cli(command, "--json").json["results"]
        assert len(pd.DataFrame(entries)) == len(results)
        assert exactsg.write_results(results) == cli(command).out
        copies = pickle.loads(pickle.dumps(results))
        assert copies == results and [copy.as_dict() for copy in copies] == entries


def test_times_as_matrices():
    graph = nx.Graph(SEVEN)
    times = exactsg.coalescence_times(nx.relabel_nodes(graph, str), "bd")
    expected = sympy.Matrix(
        7, 7, [sympy.Rational(str(x)) for x in HeadOn(graph, "bd").tau.entries()]
    )
    assert times.matrix == expected and times.vertices == tuple(map(str, graph))
    assert np.array_equal(np.array(times, dtype=float), np.array(expected, dtype=float))
    close = exactsg.coalescence_times(graph, "bd", digits=9)
    assert np.allclose(np.array(close, dtype=float), np.array(expected, dtype=float), rtol=1e-8)
    assert exactsg.coalescence_times("complete:N=3").matrix == 2 * (sympy.ones(3) - sympy.eye(3))
    with pytest.raises(exactsg.InputError, match="member"):
        np.array(exactsg.coalescence_times("star"), dtype=float)


def test_a_closed_form_goes_into_sympy():
    form = exactsg.derive("regular", "death-birth")
    assert sympy.sympify(form) == form.value and sympy.latex(form) == sympy.latex(form.value)
    assert form != form.value and pickle.loads(pickle.dumps(form)).limit("N") == sympy.Symbol("d")


@pytest.mark.parametrize("name", ["rich-club", "islands:m=3,n=4", "ring-of-stars", "wheel"])
def test_a_form_pickles_with_all_that_it_has_worked_out(name):
    form = exactsg.derive(name, "db", "ff")
    limit = form.parameters[-1]
    record, written = form.as_dict(limit=limit), exactsg.write_derivation(form)
    copy, signs, expansion = pickle.loads(pickle.dumps((form, form.signs(), form.expansion(limit))))
    assert (copy.as_dict(limit=limit), exactsg.write_derivation(copy)) == (record, written)
    assert (signs, expansion) == (form.signs(), form.expansion(limit))


def test_a_family_as_a_mapping_and_rules_by_name():
    content = tomllib.loads(exactsg.describe_family("star").text)
    for name, rule in {"Fermi": "pc", "imitation": "im", "birth-death": "bd"}.items():
        assert exactsg.derive(content, name).value == exactsg.derive("star", rule).value
    assert exactsg.welfare(content, good="ff", set={"N": 5}).harmless_threshold == 4


def test_messages_name_the_keyword_or_the_flag(cli, caplog):
    with caplog.at_level(logging.WARNING):
        exactsg.read_graph("karate")
    assert "weighted=True" in caplog.text and "--" not in caplog.text
    assert "--weighted" in cli("tau karate --rule pc --digits 2").err


def strings_of(tree):
    documentation = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "worded":
            documentation |= set(map(id, ast.walk(node)))
        if isinstance(node, ast.Constant) and id(node) not in documentation:
            yield str(node.value)


def test_no_message_spells_a_flag_out():
    generated = ("cli", "pages.py", "errata.py", "survey_figures.py")
    assert not [
        (path.name, text)
        for path in SOURCES
        if not {*path.parts} & {*generated}
        for text in strings_of(ast.parse(path.read_text(encoding="utf-8")))
        if re.search(r"(?<![\w-])--[a-z]", text)
    ]


def test_no_package_reads_the_private_attributes_of_another():
    read, defined = {}, {}
    for path in SOURCES:
        package, text = path.relative_to(ROOT).parts[1], path.read_text(encoding="utf-8")
        read.setdefault(package, set()).update(
            re.findall(r"(?<!\bself)(?<=[\w)\]])\.(_[a-z]\w*)", text)
        )
        defined.setdefault(package, set()).update(
            re.findall(r"(?:def |self\.|^    )(_[a-z]\w*)", text, re.M)
        )
    libraries = {"_replace", "_asdict", "_fields", "_exit", "_print"}
    assert not {(p, name) for p in read for name in read[p] - defined[p] - libraries}
