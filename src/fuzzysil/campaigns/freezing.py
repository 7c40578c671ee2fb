"""Findings as bytes and back: JSON and NumPy's own format, each compressed by zlib. Reading runs no code.

In the JSON, an array is ``{"array": N}``, the Nth of the other pieces; a mapping is ``{"items": [[KEY,
VALUE], …]}``; and a dataclass is ``{"class": NAME, "fields": {…}}``.
"""

import io
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, make_dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzysil.campaigns.findings import Column, Conditions, Findings, Observations
from fuzzysil.campaigns.origin import DesignFile, Location, Origin
from fuzzysil.faults.coverage import Evidence
from fuzzysil.faults.inventory import Inventory, Structure
from fuzzysil.faults.sampling import Sample
from fuzzysil.faults.switch_over import PairCounts, Share

# Any other dataclass comes back with the fields that it had when it was stored, whatever it has become.
_KEPT_CLASSES = {
    kind.__name__: kind
    for kind in (
        *(Findings, Inventory, Evidence, Sample, Observations, Conditions, Structure, Column),
        *(Origin, Location, DesignFile, PairCounts, Share),
    )
}
_FASTEST = 1


def freeze(findings: Findings) -> list[bytes]:
    arrays: list[NDArray[Any]] = []

    def plain(value: Any) -> object:
        if isinstance(value, np.ndarray):
            arrays.append(value)
            return {"array": len(arrays) - 1}
        if is_dataclass(value):
            kept = {field.name: plain(getattr(value, field.name)) for field in fields(value)}
            return {"class": _name_of(type(value)), "fields": kept}
        if isinstance(value, Mapping):
            return {"items": [[plain(key), plain(item)] for key, item in value.items()]}
        if isinstance(value, tuple | list):
            return value if _is_texts(value) else [plain(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value

    text = json.dumps(plain(findings), separators=(",", ":"))
    return [zlib.compress(piece, _FASTEST) for piece in (text.encode(), *map(_array_bytes, arrays))]


def thaw(pieces: Sequence[bytes]) -> Findings:
    """Damage raises ValueError. Lists come back as tuples."""

    def made(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(value if _is_texts(value) else map(made, value))
        if not isinstance(value, dict):
            return value
        if "array" in value:
            array = np.load(io.BytesIO(zlib.decompress(pieces[value["array"] + 1])), allow_pickle=False)
            return array.astype(np.int64) if array.dtype.kind == "i" else array
        if "items" in value:
            return {made(key): made(item) for key, item in value["items"]}
        given = {name: made(item) for name, item in value["fields"].items()}
        kind = _KEPT_CLASSES.get(value["class"]) or _stand_in(value["class"], tuple(given))
        return kind(**given)

    try:
        findings = made(json.loads(zlib.decompress(pieces[0])))
    except (zlib.error, LookupError, TypeError, EOFError) as error:
        raise ValueError(str(error)) from None
    if not isinstance(findings, Findings):
        raise ValueError("it holds something else")
    return findings


def _name_of(kind: type) -> str:
    """A kept class may move to another module."""
    return kind.__name__ if kind in _KEPT_CLASSES.values() else f"{kind.__module__}.{kind.__name__}"


def _is_texts(items: Sequence[object]) -> bool:
    """The sites are very many, and need no walk."""
    return set(map(type, items)) == {str}


def _array_bytes(array: NDArray[Any]) -> bytes:
    if array.dtype.kind == "i":
        array = array.astype(np.min_scalar_type(-1 - max(array.max(initial=0), -array.min(initial=0))))
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


@cache
def _stand_in(name: str, names: tuple[str, ...]) -> type:
    return make_dataclass(name.rpartition(".")[2], names, frozen=True)
