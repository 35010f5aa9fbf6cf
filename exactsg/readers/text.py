"""From a file's bytes to its text, however it was compressed, encoded and broken into lines."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from pathlib import Path
from typing import IO

from exactsg.errors import InputError, LimitError, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"MATLAB ": "a MATLAB data file; save the matrix with -ascii",
    b"\x93NUMPY": "a NumPy file; save it with numpy.savetxt, or pass the array from Python",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_CHUNK = 1 << 20


def read_text(path: Path, limit: int) -> str:
    try:
        with path.open("rb") as stream:
            if path.stat().st_size > limit:
                raise _too_large(limit)
            return read_stream(stream, limit)
    except FileNotFoundError:
        raise InputError(f"there is no file {quote(path, 200)}; check the path") from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {quote(path, 200)}: {cause}; check the path") from None


def read_stream(stream: IO, limit: int) -> str:
    content = stream.read(limit + 1)
    if len(content) > limit:
        raise _too_large(limit)
    if isinstance(content, bytes):
        content = _decode(_unzip(content, limit) if content[:2] == b"\x1f\x8b" else content)
    # A file converted twice ends its lines in \r\r\n; old Macs used \r alone.
    text = re.sub(r"\r+\n|\r", "\n", content).replace("\ufeff", "").rstrip("\x1a")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"line {line} holds binary data; save the file as plain text")
    return unicodedata.normalize("NFC", text)


def _too_large(limit: int) -> LimitError:
    return LimitError(
        f"the file is larger than the limit of {limit // 10**6} MB; give a part of it"
    )


def _unzip(packed: bytes, limit: int) -> bytes:
    try:
        # Measured first and thrown away, so that a bomb costs no memory.
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            while stream.read(_CHUNK):
                if stream.tell() > limit:
                    raise _too_large(limit)
        return gzip.decompress(packed)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut short; fetch the file again") from None


def _decode(content: bytes) -> str:
    for start, kind in _BINARY.items():
        if content.startswith(start):
            raise InputError(f"this is {kind}")
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) * 4 > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"this is damaged {encoding} text; save it as UTF-8") from None
    return "".join(map(_decode_line, content.splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    """Labels need only stay distinct, which they do under any one-byte code page."""
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("latin-1").translate(_WINDOWS)


_WINDOWS = {b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(0x80, 0xA0)}
