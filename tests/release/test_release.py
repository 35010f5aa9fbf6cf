"""What version 0.1.0 offers, as recorded from it. These tests and their data never change.

Later releases may add names, arguments, flags and keys, and may reword sentences.
"""

import inspect
import json
import shutil
from pathlib import Path

import networkx as nx
import pytest
import typer

import exactsg
from exactsg.cli.main import app

HERE = Path(__file__).parent
RELEASE = json.loads((HERE / "0.1.0.json").read_text(encoding="utf-8"))
FAMILY = str(HERE / "family-format-1.toml")
SENTENCES = {"meaning", "statements", "text", "description", "claim", "detail", "correction"}

READING = {
    "weighted": True,
    "weight_name": "weight",
    "largest_component": True,
    "undirected": True,
    "input_format": None,
}
PLAIN = {"averaged": False, "discount": 0, "pool": 0, "scale": None, "printed_reciprocity": False}
PAYOFFS = {**PLAIN, "averaged": True, "pool": "1/4", "scale": {0: 2}}
RECIPROCAL = {**PAYOFFS, "discount": "1/3", "printed_reciprocity": True}
EXACT = {"exact": True, "digits": None}
QUESTION = {"set": {"m": 2}, "quantity": "ratio", "benefit_to_cost": None, **PLAIN}


def kite():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 2), (1, 2, 1), (2, 0, 1), (2, 3, 3), (7, 8, 1)])
    return graph


def moran(fecundity):
    for parent in fecundity:
        for child in fecundity:
            yield fecundity[parent] / sum(fecundity.values()) / len(fecundity), {child: parent}


def club():
    return exactsg.derive("rich-club", "pc", "ff", **QUESTION)


def census():
    return exactsg.run_census(
        "4-5", ["db"], ["ff"], source=None, trees=False, regular=False, degree="1-4", edges=(3, 9),
        top=2, exact=False, out=None, jobs=1, scheduler=None, **PLAIN,
    )  # fmt: skip


def rule():
    return exactsg.ReplacementRule(vertices=range(3), events=moran)


def times():
    return exactsg.coalescence_times(kite(), "im", **READING, **EXACT)


def harm():
    return exactsg.welfare(kite(), "db", "ff", benefit_to_cost=2, **READING, **PAYOFFS, **EXACT)


GIFTS = {(0, 1): 1}

# Each call, with every keyword that it takes, and the attributes of its result.
CALLS = {
    "critical_ratio": (
        lambda: exactsg.critical_ratio(kite(), "db", "pf", **READING, **RECIPROCAL, **EXACT),
        "rule good value direction cost benefit vertices edges",
    ),
    "critical_ratios": (
        lambda: exactsg.critical_ratios(kite(), ["bd"], ["ff"], **READING, **RECIPROCAL, **EXACT)[0],
        "rule good value",
    ),
    "structure_coefficient": (
        lambda: exactsg.structure_coefficient(kite(), "im", **READING, **PLAIN, **EXACT),
        "value cost",
    ),
    "critical_discount": (
        lambda: exactsg.critical_discount(kite(), 3, "pc", "ff", **READING, **PAYOFFS, **EXACT),
        "value direction",
    ),
    "Enclosure": (
        lambda: exactsg.critical_ratio("star:N=10", "pc", "ff", digits=5).value,
        "lower upper middle",
    ),
    "coalescence_times": (times, "rule exceptions"),
    "PairTime": (lambda: times().classes[0], "pairs count value"),
    "derive": (club, "family rule good value parameters cost benefit direction exceptions"),
    "derive_all": (lambda: exactsg.derive_all("rich-club", ["db"], ["pp"], **QUESTION)[0], "value"),
    "at": (lambda: club().at(n=3), "family value parameters"),
    "Expansion": (
        lambda: club().expansion(parameter="n", terms=2),
        "parameter point limit terms leading exceptions",
    ),
    "SignRegions": (
        lambda: club().signs(below=2),
        "bound parameter negative zero positive infinite undefined below",
    ),
    "Exceptional": (lambda: exactsg.derive("star-of-cliques:m=9", good="ff").exceptions[0], "members value"),
    "check_formula": (
        lambda: exactsg.check_formula("rich-club", "7", "pc", "pp", **QUESTION),
        "correct formula witness claimed actual",
    ),
    "fixation": (
        lambda: exactsg.fixation(kite(), "bd", "pp", b=3, c=2, delta=0.1, digits=5, **READING, **PAYOFFS),
        "rule good b c delta rho_a rho_b share states derivative_a derivative_b ratio",
    ),
    "welfare": (
        harm,
        "rule good wealth_threshold harmless_threshold mutual_threshold benefit_to_cost harmed "
        "half_wealth pool_threshold mutually_beneficial",
    ),
    "Payoff": (lambda: harm().payoffs[0], "vertex count received paid harmed"),
    "fitness_effects": (
        lambda: exactsg.fitness_effects(kite(), "db", "pp", b=3, c=1, **READING, **PAYOFFS),
        "inclusive neighbour_modulated total",
    ),
    "ReplacementRule": (rule, "vertices reproductive_values coalescence_times"),
    "Selection": (
        lambda: rule().selection(benefits=GIFTS, costs=GIFTS, other_benefits=None, other_costs={}),
        "derivative benefit cost ratio direction",
    ),
    "wright_fisher": (lambda: exactsg.wright_fisher(nx.complete_graph(3), None), "reproductive_values"),
    "run_census": (census, "graphs sizes disconnected settled"),
    "CensusCase": (
        lambda: census()["db", "ff"],
        "rule good positive negative zero infinite undefined below_one lowest infinite_graphs histogram",
    ),
    "read_graph": (lambda: exactsg.read_graph(kite(), **READING), "adj"),
}  # fmt: skip


def attributes(name):
    call, names = CALLS[name]
    result = call()
    return {own: str(getattr(result, own)) for own in names.split()}


def holds(new, old):
    """Whether all that was recorded is still there, the wording of sentences apart."""
    if isinstance(old, dict):
        return all(key in new and (key in SENTENCES or holds(new[key], old[key])) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old and type(new) is type(old)


@pytest.mark.parametrize("name", RELEASE["names"])
def test_names_and_arguments(name):
    assert name in exactsg.__all__ and getattr(exactsg, name)
    for place, (argument, positional, default) in enumerate(RELEASE["names"][name]):
        parameters = inspect.signature(getattr(exactsg, name)).parameters
        own = parameters[argument]
        assert default is None or repr(own.default) == default
        assert not positional or (
            list(parameters)[place] == argument and own.kind is own.POSITIONAL_OR_KEYWORD
        )


@pytest.mark.parametrize("name", CALLS)
def test_keywords_and_result_fields(name):
    assert attributes(name) == RELEASE["results"][name]


def test_methods_and_protocols(tmp_path):
    form, same = club(), club()
    assert form == same and hash(form) == hash(same) and form.limit(parameter="n") == 0
    assert "n.^" in form.export(language="matlab") and 100 in form.signs().below[0]
    assert form.signs().statements and form.signs().negative[0].describe("n") == "1 ≤ n ≤ 7"
    assert not exactsg.check_formula("star", "1") and exactsg.check_formula("complete", "1-N", "db")
    bounds = exactsg.critical_ratio("star:N=10", "pc", "ff", digits=5).value
    assert "117/115" in bounds and float(bounds) == 1.0174 and bounds and bounds != 1
    assert bounds == exactsg.Enclosure("1.0173", "1.0174", "1") and len({bounds, bounds}) == 1
    assert exactsg.critical_ratio("star:N=4", "db") and times()[0, 0] == 0 < times()[0, 3]
    assert str(rule().marginal_effect(of=0, parent=0, child=1)) == "2/27"
    assert exactsg.families()["star"] and issubclass(exactsg.InputError, ValueError)
    assert {exactsg.InputError, exactsg.LimitError} <= set(exactsg.ExactsgError.__subclasses__())
    text = exactsg.write_derivation(form, format="markdown", limit="n", terms=2, below=2)
    assert text.startswith("# ")
    assert exactsg.plot(form, path=tmp_path / "a.svg", span=(1, 9)).axes
    with pytest.raises(TypeError):
        exactsg.critical_ratio("star:N=4", no_such_option=1)


@pytest.mark.parametrize("command", RELEASE["flags"])
def test_flags(command):
    declared = typer.main.get_command(app).commands[command].params
    takes_value = {
        flag: not getattr(own, "is_flag", False) for own in declared for flag in own.opts
    }
    assert holds(takes_value, RELEASE["flags"][command])


@pytest.mark.parametrize("command", RELEASE["json"])
def test_json(command, cli):
    assert holds(cli(command, "--json").json, RELEASE["json"][command])


def test_json_of_the_families_and_the_ledger(cli, monkeypatch):
    listed = {own["name"]: own for own in cli("families --json").json["results"]}
    assert holds(listed, RELEASE["families"])
    from exactsg.paper import ledger
    from exactsg.paper.claims import Finding

    monkeypatch.setattr(ledger, "verify", lambda **data: [Finding("p", "c", "proved", "", "")])
    found = cli("verify --json").json
    assert found["passed"] is True
    assert {"place", "claim", "status", "detail", "correction"} <= found["results"][0].keys()


def test_a_family_file_of_format_1():
    assert str(exactsg.derive(FAMILY, "db", "pf", set="m=2,w=3").value) == RELEASE["family"][0]
    assert str(exactsg.critical_ratio(f"{FAMILY}:m=3,n=2,w=1/3").value) == RELEASE["family"][1]


def test_a_census_folder_of_format_1(tmp_path, cli):
    shutil.copytree(HERE / "census-format-1", tmp_path, dirs_exist_ok=True)
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*.parquet")}
    found = cli("census 4-5 --rule db --good ff --exact --json --out", tmp_path).json
    assert holds(found, RELEASE["folder"]) and len(stored) == 2
    assert all(path.stat().st_mtime_ns == when for path, when in stored.items())
