"""GraphML, read with expat so that weights stay text and errors have line numbers."""

from dataclasses import dataclass, field
from xml.parsers import expat

from exactsg.errors import InputError
from exactsg.readers.listing import (
    Entry,
    Listing,
    check_edge_count,
    check_nesting,
    line_error,
)


@dataclass
class _Edge:
    source: str
    target: str
    directed: bool
    line: int
    data: dict[str, str] = field(default_factory=dict)


class _Reader:
    def __init__(self) -> None:
        # The text is decoded already, so the encoding that it declares no longer applies.
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters
        self.parser.EntityDeclHandler = self.refuse_entities
        self.listing = Listing()
        self.edges: list[_Edge] = []
        self.open: list[tuple[str, dict[str, str]]] = []
        self.text: list[str] = []
        self.names: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self.directed: bool | None = None

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber

    def refuse_entities(self, *_: object) -> None:
        raise line_error(self.line, "XML entities are not read; remove the DOCTYPE")

    def characters(self, text: str) -> None:
        self.text.append(text)

    def start(self, qualified: str, given: dict[str, str]) -> None:
        tag = qualified.rpartition(":")[2].lower()
        attributes = {name.lower(): value for name, value in given.items()}
        in_data = any(name == "data" for name, _ in self.open)
        self.open.append(("" if in_data else tag, attributes))
        self.text = []
        check_nesting(len(self.open), self.line)
        if in_data:
            return

        def required(name: str) -> str:
            if name not in attributes:
                raise line_error(self.line, f"<{tag}> has no {name}; add it")
            return attributes[name]

        if tag == "hyperedge" or (tag == "graph" and self.directed is not None):
            raise line_error(self.line, "hyperedges and further graphs are not read; remove them")
        if tag == "graph":
            self.directed = attributes.get("edgedefault", "").lower() == "directed"
        elif tag == "key" and attributes.get("for", "all").lower() in ("edge", "all"):
            self.names[required("id")] = attributes.get("attr.name") or required("id")
        elif tag == "node":
            self.listing.declare(required("id"), self.line)
        elif tag == "edge":
            directed = attributes.get("directed", str(self.directed)).lower() in ("true", "1")
            self.edges.append(_Edge(required("source"), required("target"), directed, self.line))
            check_edge_count(len(self.edges))
            if "weight" in attributes:
                self.edges[-1].data["weight"] = attributes["weight"]

    def end(self, _: str) -> None:
        tag, attributes = self.open.pop()
        parent, above = self.open[-1] if self.open else ("", {})
        text = "".join(self.text).strip()
        if (parent, tag) == ("key", "default") and above.get("id") in self.names:
            self.defaults[self.names[above["id"]]] = text
        elif (parent, tag) == ("edge", "data") and text:
            key = attributes.get("key", "")
            self.edges[-1].data[self.names.get(key, key)] = text


def read_graphml(text: str, weight_name: str | None) -> Listing:
    reader = _Reader()
    body = text.lstrip()
    try:
        reader.parser.Parse(body.encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        line = error.lineno + text.count("\n", 0, len(text) - len(body))
        raise line_error(line, f"bad XML ({expat.ErrorString(error.code)}); correct it") from None
    if reader.directed is None:
        raise InputError("the XML has no <graph>; give a GraphML file")
    listing = reader.listing
    for edge in reader.edges:
        listing.require_declared((edge.source, edge.target), edge.line)
    edges = [
        Entry(e.source, e.target, reader.defaults | e.data, e.line, e.directed)
        for e in reader.edges
    ]
    listing.add_all(edges, weight_name)
    return listing
