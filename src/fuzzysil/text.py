"""Users' text files, decoded in one place."""

import codecs
import re
import warnings
from pathlib import Path

from fuzzysil.errors import InputError, InputWarning

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path, *, max_bytes: int | None = None) -> str:
    """Return the file's text with ``\\n`` line ends, whatever its encoding and line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(-1 if max_bytes is None else max_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", path) from None
    if max_bytes is not None and len(data) > max_bytes:
        raise InputError(f"the file is larger than the limit of {max_bytes / 1e6:g} MB", path)
    text = _decode(data, path)
    if "\0" in text:
        raise InputError("this is not a text file", path)
    return re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a")


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or b"\0" in data:
            raise InputError(f"this is not a text file in {encoding or 'utf-8'}", path) from None
        line = data.count(b"\n", 0, error.start) + 1
    warnings.warn(
        f"{path}:{line}: not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8",
        InputWarning,
        stacklevel=2,
    )
    return "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in data)


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly-ASCII UTF-16 has a zero in every other byte."""
    head = data[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None
