"""One shard as a Parquet file: a row for each graph, and the shard's tally in the footer."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from exactsg.census import bins, codes
from exactsg.model.options import Model

FORMAT = 1
_TALLY_KEY = "exactsg.tally"

_SIGNS = np.zeros(bins.CELLS, dtype=np.int8)
_SIGNS[: bins.FIRST_POSITIVE], _SIGNS[bins.FIRST_POSITIVE : bins.ZERO] = -1, 1


def column(rule: str, good: str, part: str) -> str:
    return f"{rule}_{good.replace('-', '_')}_{part}"


class ShardWriter:
    def __init__(self, models: Sequence[Model], exact: bool) -> None:
        parts = {"sign": pa.int8(), "lower": pa.float64(), "upper": pa.float64()}
        parts |= {"ratio": pa.string()} if exact else {}
        fields = {"graph6": pa.string(), "vertices": pa.int16(), "edges": pa.int16()}
        fields |= {column(m.rule, m.good, p): kind for m in models for p, kind in parts.items()}
        self.schema = pa.schema(fields, metadata={"exactsg.format": str(FORMAT)})
        self.sink = pa.BufferOutputStream()
        small = [name for name, kind in fields.items() if pa.types.is_integer(kind)]
        self.writer = pq.ParquetWriter(
            self.sink, self.schema, use_dictionary=small, write_page_checksum=True
        )

    def add(
        self,
        block: np.ndarray,
        cells: np.ndarray,
        bounds: np.ndarray,
        fractions: Sequence[list[str]],
    ) -> None:
        offsets = np.arange(len(block) + 1, dtype=np.int32) * block.shape[1]
        columns = [
            pa.StringArray.from_buffers(len(block), pa.py_buffer(offsets), pa.py_buffer(block)),
            np.full(len(block), codes.size_of(block), dtype=np.int16),
            codes.edge_counts(block),
        ]
        for case, own in enumerate(cells):
            columns += [_SIGNS[own], *bounds[case], *fractions[case : case + 1]]
        self.writer.write_table(pa.table(columns, schema=self.schema))

    def finish(self, tally: Mapping[str, Any]) -> bytes:
        self.writer.add_key_value_metadata({_TALLY_KEY: json.dumps(tally)})
        self.writer.close()
        return bytes(self.sink.getvalue())


def read_tally(path: Path) -> dict[str, Any] | None:
    """None if the file is damaged."""
    try:
        footer = pq.read_metadata(path)
        tally: dict[str, Any] = json.loads(footer.metadata[_TALLY_KEY.encode()])
        return tally if sum(tally["sizes"].values()) == footer.num_rows else None
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
        return None


def read_columns(path: Path, names: Sequence[str]) -> dict[str, np.ndarray]:
    table = pq.read_table(path, columns=list(names), page_checksum_verification=True)
    return {name: table[name].to_numpy() for name in names}
