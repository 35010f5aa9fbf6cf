import math

import pytest

from exactsg.explicit.exact import ExactSolver
from exactsg.explicit.proposers import Proposers


@pytest.fixture
def by_gradients(monkeypatch):
    """Makes conjugate gradients the first choice, however small the graph."""
    pytest.importorskip("numba")
    monkeypatch.setattr(Proposers, "_steps_within", lambda *_: 10**6)


@pytest.fixture
def by_eigenbasis(monkeypatch):
    monkeypatch.setattr(Proposers, "_steps_within", lambda *_: math.inf)


@pytest.fixture
def without_fallback(by_gradients, monkeypatch):
    monkeypatch.setattr(Proposers, "_by_eigenbasis", lambda *_: pytest.fail("gradients stalled"))


@pytest.fixture(params=["by_eigenbasis", "without_fallback"], ids=["eigenbasis", "gradients"])
def each_proposer(request):
    request.getfixturevalue(request.param)


@pytest.fixture
def enclosing(monkeypatch):
    """Makes digits come from bounds, even where the fraction is cheap."""
    monkeypatch.setattr(ExactSolver, "exact_seconds", 9.0)
