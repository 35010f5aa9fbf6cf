"""Blocks of graphs of one size, as rows of graph6 bytes."""

from collections.abc import Iterable, Sequence

import numpy as np

MAX_SIZE = 62


def code_length(size: int) -> int:
    return 1 + (size * (size - 1) // 2 + 5) // 6


def block_of(codes: Sequence[bytes]) -> np.ndarray:
    return np.frombuffer(b"".join(codes), dtype=np.uint8).reshape(len(codes), -1).copy()


def size_of(block: np.ndarray) -> int:
    return int(block[0, 0]) - 63


def texts(block: np.ndarray) -> list[str]:
    return [row.tobytes().decode() for row in block]


def _pairs(size: int) -> list[tuple[int, int]]:
    return [(i, j) for j in range(size) for i in range(j)]


def encode(size: int, edges: Iterable[tuple[int, int]]) -> bytes:
    code = [size] + [0] * (code_length(size) - 1)
    for edge in edges:
        byte, bit = divmod(max(edge) * (max(edge) - 1) // 2 + min(edge), 6)
        code[1 + byte] |= 32 >> bit
    return bytes(value + 63 for value in code)


def edges_of(code: str) -> list[tuple[int, int]]:
    bits = "".join(f"{ord(character) - 63:06b}" for character in code[1:])
    return [pair for pair, bit in zip(_pairs(ord(code[0]) - 63), bits) if bit == "1"]


def edge_counts(block: np.ndarray) -> np.ndarray:
    return np.bitwise_count(block[:, 1:] - 63).sum(axis=1, dtype=np.int16)


def neighbour_masks(block: np.ndarray) -> np.ndarray:
    """For each vertex and graph, its neighbours as the bits of one word."""
    masks = np.zeros((size_of(block), len(block)), dtype=np.uint64)
    for position, (i, j) in enumerate(_pairs(size_of(block))):
        bit = ((block[:, 1 + position // 6] - 63) >> (5 - position % 6) & 1).astype(np.uint64)
        masks[i] |= bit << np.uint64(j)
        masks[j] |= bit << np.uint64(i)
    return masks


def are_connected(masks: np.ndarray) -> np.ndarray:
    reached = np.ones(masks.shape[1], dtype=np.uint64)
    while True:
        before = reached.copy()
        for vertex, mask in enumerate(masks):
            reached |= mask * (reached >> np.uint64(vertex) & np.uint64(1))
        if np.array_equal(before, reached):
            return np.bitwise_count(reached) == len(masks)
