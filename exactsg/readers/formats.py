"""Chooses a reader: by the format asked for, else by the content, else by the file's name."""

import os
import re
import sys
from collections.abc import Callable
from pathlib import Path

from exactsg.errors import InputError, quote
from exactsg.feedback import worded
from exactsg.readers.adjacency import read_matrix
from exactsg.readers.edge_list import read_edge_list
from exactsg.readers.gml import read_gml
from exactsg.readers.graph6 import looks_like_graph6, read_graph6
from exactsg.readers.graphml import read_graphml
from exactsg.readers.listing import MAX_BYTES, Listing
from exactsg.readers.matrix_market import BANNER, read_matrix_market
from exactsg.readers.named import EXAMPLES, read_named
from exactsg.readers.objects import read_object
from exactsg.readers.pajek import read_pajek
from exactsg.readers.plain_text import read_plain_text
from exactsg.readers.table import split_table
from exactsg.readers.text import read_stream, read_text

Reader = Callable[[str, str | None], Listing]

READERS: dict[str, Reader] = {
    "edgelist": lambda text, name: read_edge_list(split_table(text), name, forced=True),
    "matrix": lambda text, _: read_matrix(split_table(text)),
    "graph6": read_graph6,
    "sparse6": read_graph6,
    "mtx": read_matrix_market,
    "gml": read_gml,
    "graphml": read_graphml,
    "pajek": read_pajek,
}
_ALIASES = {"edges": "edgelist", "csv": "edgelist", "adjacency": "matrix", "g6": "graph6"}
_ALIASES |= {"adjacencymatrix": "matrix", "s6": "sparse6", "matrixmarket": "mtx", "net": "pajek"}
_SUFFIXES = {".g6": "graph6", ".graph6": "graph6", ".s6": "sparse6", ".sparse6": "sparse6"}
_SUFFIXES |= {".mtx": "mtx", ".gml": "gml"}
_UNREAD = {
    "GEXF": r"(?s)<.{0,300}?<gexf\b|<gexf\b",
    "DOT": r'(?:strict\s+)?(?:di)?graph\s*(?:\w+|"[^"]*")?\s*\{',
    "JSON": r'\{\s*"|\[\s*[\[{]',
    "UCINET DL": r"dl[\s,]+n\s*=",
    "a web page": r"<!doctype html|<html\b",
}


def read_listing(source: object, input_format: str | None, weight_name: str | None) -> Listing:
    chosen = None if input_format is None else _format_named(input_format)
    if isinstance(source, str) and source.lower().startswith(("graph6:", "sparse6:")):
        return read_graph6(source.partition(":")[2])
    if isinstance(source, str) and (named := read_named(source)):
        return named
    if isinstance(source, str) and source.lower() == "karate" and not os.path.isfile(source):
        import networkx

        source = networkx.karate_club_graph()
    if isinstance(source, str) and source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if isinstance(source, str) and not os.path.lexists(path) and not path.suffix:
            families = worded("`exactsg families`", "exactsg.families()")
            raise InputError(
                f"there is no file or family {quote(source)}; give a file, a member such as "
                f"star:N=10 (see {families}), or one of {EXAMPLES}"
            )
        text = read_text(path, MAX_BYTES)
        suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    elif hasattr(source, "read"):
        text, suffix = read_stream(source, MAX_BYTES), ""  # type: ignore[arg-type]
    else:
        return read_object(source, chosen, weight_name)
    chosen = chosen or _format_of(text) or _SUFFIXES.get(suffix)
    if suffix == ".adjlist" and input_format is None:
        raise InputError("lists of neighbours are not read; save the graph as an edge list")
    return (READERS[chosen] if chosen else read_plain_text)(text, weight_name)


def _format_named(given: str) -> str:
    name = re.sub(r"[\s_.-]", "", str(given).lower())
    name = _ALIASES.get(name, name)
    if name not in READERS:
        raise InputError(f"unknown input format {quote(given)}; choose from {', '.join(READERS)}")
    return name


def _format_of(text: str) -> str | None:
    if BANNER.match(text):
        return "mtx"
    head = re.sub(r"(?m)^[ \t]*[#%].*", "", text[:100_000]).lstrip()[:2000]
    for name, pattern in _UNREAD.items():
        if re.match(pattern, head, re.I):
            raise InputError(f"this is {name}, which is not read; save it as GraphML or edges")
    if re.match(r"<(?:\?xml|!|(?:\w+:)?graph)", head, re.I):
        return "graphml"
    if re.match(r"\* ?(?:network|vertices|description|edges|arcs)\b", head, re.I):
        return "pajek"
    if re.match(r'(?:\w+[ \t]+(?:"[^"]*"|\S+)\s+){0,9}graph\s*\[', head, re.I):
        return "gml"
    return "graph6" if looks_like_graph6(text) else None
