"""Runs nauty's `geng` as a separate program, and trusts its output only if it ends properly."""

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from exactsg.census.codes import code_length
from exactsg.errors import LimitError, quote

MAX_SIZE = 32
BLOCK = 16_040
"""Graphs solved together. Rows of results a power of two apart would share cache lines."""


def find_geng() -> str:
    found = shutil.which("geng") or shutil.which("nauty-geng")
    wheel = None if found else find_spec("sage_wheels")
    for folder in (wheel and wheel.submodule_search_locations) or ():
        if os.access(Path(folder, "bin", "geng"), os.X_OK):
            return str(Path(folder, "bin", "geng"))
    if found is None:
        raise LimitError(
            "graphs of more than 7 vertices need nauty's geng; in exactsg's folder run "
            'pip install ".[census]", or install nauty (apt install nauty, brew install nauty)'
        )
    return found


def generate(size: int, arguments: Sequence[str]) -> Iterator[np.ndarray]:
    width, count = code_length(size) + 1, 0
    with tempfile.TemporaryFile() as log:
        try:
            process = subprocess.Popen(
                [find_geng(), *arguments], stdout=subprocess.PIPE, stderr=log
            )
        except OSError as error:
            raise LimitError(
                f"geng could not be started ({error.strerror}); reinstall it"
            ) from None
        with process:
            assert process.stdout is not None
            try:
                while data := process.stdout.read(BLOCK * width):
                    count += len(data) // width
                    yield _checked(data, size, width)
            except BaseException:
                process.kill()
                raise
        log.seek(0)
        said = log.read()[-500:].decode(errors="replace").strip()
    reported = re.search(r">Z\s+(\d+) graphs", said)
    if process.returncode or not reported or int(reported[1]) != count:
        raise LimitError(
            f"geng failed after {count:,} graphs (exit status {process.returncode}: "
            f"{quote(said.rpartition(chr(10))[2], 100)}); check its installation and run again"
        )


def _checked(data: bytes, size: int, width: int) -> np.ndarray:
    if len(data) % width == 0:
        lines = np.frombuffer(data, dtype=np.uint8).reshape(-1, width)
        block = lines[:, :-1].copy()
        if (
            (lines[:, -1] == 10).all()
            and (block[:, 0] == 63 + size).all()
            and (block - 63).max() < 64
        ):
            return block
    raise LimitError("geng failed: its output is not whole graph6; check its installation")


@cache
def fingerprint() -> str:
    """Tells apart versions of geng that split their output in different ways."""
    digest = hashlib.sha256()
    for block in generate(10, ["-c", "10", "7/5000"]):
        digest.update(block.tobytes())
    return digest.hexdigest()[:16]
