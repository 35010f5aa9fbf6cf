import io
import json
import os
import signal
import sys
from typing import NamedTuple

import pytest

from exactsg.cli.main import run

# The tests run side by side, so threads within BLAS would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A suite started in the background ignores Ctrl-C, and would pass that on to the commands it runs.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command in this process. The first argument is split at spaces."""

    def call(words, *more, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin))))
        with pytest.raises(SystemExit) as stop:
            run([*words.split(), *map(str, more)])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return call


@pytest.fixture
def write(tmp_path):
    def make(content, name="graph.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return make
