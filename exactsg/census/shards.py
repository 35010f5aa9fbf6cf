"""Cuts a census into shards: pieces that can be solved, stored and repeated one at a time."""

import gzip
import hashlib
import io
import math
import os
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from exactsg.census import codes, geng
from exactsg.census.scope import ANY, Bounds, Scope, connected_graphs
from exactsg.errors import InputError, LimitError, quote
from exactsg.readers import graph6
from exactsg.readers.listing import line_error

ATLAS_SIZE = 7
MAX_GRAPHS = 2 * 10**10
_MAX_LINE = 10_000


def shard_size(exact: bool) -> int:
    """About a second's work when screening, and some more when every graph is solved."""
    return 2000 if exact else 100_000


@dataclass(frozen=True)
class AtlasShard:
    name: str
    size: int
    scope: Scope
    identity: str = "atlas"

    def blocks(self) -> Iterator[tuple[np.ndarray, int]]:
        """Graphs of one size, with the number of disconnected ones that the user gave."""
        import networkx

        graphs = (graph for graph in networkx.graph_atlas_g() if len(graph) == self.size)
        block = codes.block_of([codes.encode(self.size, graph.edges) for graph in graphs])
        yield self.scope.select(block)[0], 0


@dataclass(frozen=True)
class GengShard:
    name: str
    size: int
    arguments: tuple[str, ...]
    identity: str

    def blocks(self) -> Iterator[tuple[np.ndarray, int]]:
        if geng.fingerprint() != self.identity:
            raise LimitError("a worker's geng splits its output differently; use one version")
        return ((block, 0) for block in geng.generate(self.size, self.arguments))


@dataclass(frozen=True)
class StreamShard:
    name: str
    first_line: int
    text: bytes
    scope: Scope

    @property
    def identity(self) -> str:
        return hashlib.sha256(self.text).hexdigest()

    def blocks(self) -> Iterator[tuple[np.ndarray, int]]:
        by_size: dict[int, list[bytes]] = {}
        for number, line in enumerate(self.text.split(b"\n"), self.first_line):
            if code := _plain_graph6(line, number):
                by_size.setdefault(code[0], []).append(code)
        for own in by_size.values():
            for start in range(0, len(own), geng.BLOCK):
                yield self.scope.select(codes.block_of(own[start : start + geng.BLOCK]))


Shard = AtlasShard | GengShard | StreamShard
_IN_RANGE = bytes(range(63, 127))


def _plain_graph6(line: bytes, number: int) -> bytes:
    size = line[0] - 63 if line else -1
    is_plain = 0 <= size <= codes.MAX_SIZE and len(line) == codes.code_length(size)
    spare_bits = -(size * (size - 1) // 2) % 6
    if is_plain and not line.translate(None, _IN_RANGE) and (line[-1] - 63) % 2**spare_bits == 0:
        return line
    text = graph6.without_header(line.decode("utf-8-sig", "replace"))
    if not text:
        return b""
    if graph6.vertex_count(text, number) > codes.MAX_SIZE:
        raise LimitError(
            f"line {number}: a census takes graphs of up to {codes.MAX_SIZE} vertices; "
            "use `exactsg ratio` for larger ones"
        )
    size, edges = graph6.decode(text, number)
    if len({frozenset(edge) for edge in edges if edge[0] != edge[1]}) < len(edges):
        raise line_error(number, "the graph has loops or repeated edges; give simple graphs")
    return codes.encode(size, edges)


def generated_shards(scope: Scope, exact: bool) -> list[Shard]:
    low, high = scope.sizes
    if low < 2:
        raise InputError("a census starts at 2 vertices; give a size such as 7 or 2-10")
    if high > geng.MAX_SIZE:
        raise LimitError(
            f"geng makes graphs of up to {geng.MAX_SIZE} vertices; give a smaller size"
        )
    shards: list[Shard] = [
        AtlasShard(f"n{size:02}", size, scope) for size in range(low, min(high, ATLAS_SIZE) + 1)
    ]
    # Every part is sized first, so that a hopeless request is refused before anything runs.
    parts = [
        (size, degrees, edges, _piece_count(scope, size, edges, exact))
        for size in range(max(low, ATLAS_SIZE + 1), high + 1)
        for degrees, edges in scope.parts(size)
    ]
    for size, (least, most), (fewest, fullest), pieces in parts:
        options = ("-c", f"-d{least}", f"-D{most}", str(size), f"{fewest}:{fullest}")
        stem = f"n{size:02}" + (f"-d{least:02}" if scope.regular else "")
        shards += (
            GengShard(f"{stem}-{k:06}", size, (*options, f"{k}/{pieces}"), geng.fingerprint())
            for k in range(pieces)
        )
    return shards


def _piece_count(scope: Scope, size: int, edges: Bounds, exact: bool) -> int:
    if scope.trees:
        estimate = 3**size // size**2
    elif scope.is_filtered:
        pairs = size * (size - 1) // 2
        labelled = sum(math.comb(pairs, count) for count in range(edges[0], edges[1] + 1))
        estimate = labelled // math.factorial(size)
        if scope.regular or scope.degrees != ANY:
            # Degrees cut the count by an unknown factor, so it can only be guessed from above.
            estimate = min(estimate // (1000 if scope.regular else 1), 256 * shard_size(exact))
    else:
        estimate = connected_graphs(size)
    if estimate > MAX_GRAPHS:
        raise LimitError(
            f"size {size} has about {estimate:.1e} such graphs, past the limit of "
            f"{MAX_GRAPHS:.0e}; narrow it with --trees, --regular, --degree or --edges"
        )
    return 1 + estimate // shard_size(exact)


def stream_shards(source: Any, scope: Scope, exact: bool) -> Iterator[Shard]:
    """`source` is a path, `-`, an open file, or any iterable of lines."""
    try:
        with ExitStack() as stack:
            lines = _lines(source, stack)
            number = 0
            while chunk := list(islice(lines, shard_size(exact))):
                text = b"\n".join(line.strip() for line in chunk)
                yield StreamShard(f"part-{number:06}", 1 + number * shard_size(exact), text, scope)
                number += 1
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {quote(source, 200)}: {cause}; check the file") from None


def _lines(source: Any, stack: ExitStack) -> Iterator[bytes]:
    if isinstance(source, str) and source == "-":
        source = sys.stdin.buffer
    elif isinstance(source, str | os.PathLike):
        source = stack.enter_context(open(source, "rb"))  # noqa: SIM115
    if isinstance(source, io.BufferedReader):
        if source.peek(2)[:2] == b"\x1f\x8b":
            source = gzip.GzipFile(fileobj=source)
        if source.peek(2)[:2] in (b"\xff\xfe", b"\xfe\xff"):
            source = io.TextIOWrapper(source, "utf-16", "replace")
        stream = source
        source = iter(lambda: stream.readline(_MAX_LINE) or None, None)
    if not isinstance(source, Iterable):
        raise InputError("graphs must come from a path, an open file or a list of graph6 lines")
    return (
        line if isinstance(line, bytes) else str(line).encode(errors="replace") for line in source
    )
