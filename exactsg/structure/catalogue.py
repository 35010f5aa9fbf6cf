"""Finds a family by its built-in name or its file."""

import os
from functools import cache
from pathlib import Path

from exactsg.errors import InputError, quote
from exactsg.readers.text import read_text
from exactsg.structure.family import Family, parse_settings
from exactsg.structure.family_file import parse_family
from exactsg.structure.regular import REGULAR

MAX_FAMILY_BYTES = 1_000_000

FamilySource = str | os.PathLike[str] | Family


@cache
def _built_in_files() -> dict[str, Path]:
    package = Path(__file__).resolve().parents[1]
    # A wheel carries the files inside the package; a checkout keeps them beside it.
    folder = (
        package / "families" if (package / "families").is_dir() else package.parent / "families"
    )
    return {path.stem: path for path in folder.glob("*.toml")}


def built_in_names() -> list[str]:
    return sorted([*_built_in_files(), REGULAR.name])


def built_in_text(name: str) -> str:
    if _normal(name) not in _built_in_files():
        choices = ", ".join(sorted(_built_in_files()))
        raise InputError(f"no family file is called {quote(name)}; choose from {choices}")
    return _built_in_files()[_normal(name)].read_text(encoding="utf-8")


@cache
def _built_in(name: str) -> Family:
    return REGULAR if name == REGULAR.name else parse_family(built_in_text(name), name)


def _split(source: FamilySource) -> tuple[str, str]:
    """The name or path, and the settings after a colon."""
    text = os.fspath(source) if isinstance(source, os.PathLike) else str(source)
    name, colon, settings = text.rpartition(":")
    if colon and (name.lower().endswith(".toml") or _normal(name) in built_in_names()):
        return name, settings
    return text, ""


def _normal(name: str) -> str:
    return name.strip().lower().replace("_", "-")


def names_family(source: object) -> bool:
    """Whether this is a family or a member. An existing graph file wins over a built-in name."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, Family)
    name, _ = _split(source)
    if name.lower().endswith(".toml"):
        return True
    return _normal(name) in built_in_names() and not os.path.isfile(source)


def split_family(source: FamilySource) -> tuple[Family, str]:
    """A whole family, and the text of the settings in `rich-club:m=6`."""
    if isinstance(source, Family):
        return source, ""
    name, settings = _split(source)
    if _normal(name) in built_in_names():
        return _built_in(_normal(name)), settings
    if not name.lower().endswith(".toml"):
        raise InputError(
            f"unknown family {quote(name)}; give a .toml file, or one of "
            + ", ".join(built_in_names())
        )
    return parse_family(read_text(Path(name), MAX_FAMILY_BYTES), Path(name).name), settings


def load_family(source: FamilySource) -> Family:
    family, settings = split_family(source)
    return family.fix(parse_settings(settings, family.domain))


def load_member(source: FamilySource) -> Family:
    member = load_family(source)
    if member.domain:
        example = ",".join(
            f"{name}={member.fixed.get(name, span.sample(2))}"
            for name, span in member.ranges.items()
        )
        raise InputError(
            f"{member.name} needs a value for {', '.join(member.domain)}, "
            f"as in {member.name}:{example}"
        )
    return member
