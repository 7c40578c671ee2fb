"""A TOML file checked against a pydantic model, with errors that name the line."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from fuzzysil.errors import InputError
from fuzzysil.text import read_text

_Model = TypeVar("_Model", bound=BaseModel)
_MAX_BYTES = 10_000_000


@dataclass(frozen=True)
class TomlFile:
    path: Path
    text: str

    @classmethod
    def read(cls, path: Path) -> "TomlFile":
        return cls(path, read_text(path, max_bytes=_MAX_BYTES))

    def parse(self, model: type[_Model]) -> _Model:
        try:
            return model.model_validate(tomllib.loads(self.text))
        except tomllib.TOMLDecodeError as error:
            place = re.search(r" \(at line (\d+), column \d+\)", str(error))
            line = int(place[1]) if place else self.text.rstrip().count("\n") + 1
            cause = str(error).removesuffix(place[0] if place else "")
            raise InputError(f"not valid TOML: {cause}", self.path, line) from None
        except RecursionError:
            raise InputError("not valid TOML: it is nested too deeply", self.path) from None
        except ValidationError as error:
            # A misspelt key is also a missing one; the misspelling is the cause.
            first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
            cause = {"extra_forbidden": "there is no such key", "missing": "this key is required"}.get(
                first["type"], f"{first['msg'].removeprefix('Value error, ')}; found {first['input']!r:.60}"
            )
            raise self.error(first["loc"], cause) from None

    def error(self, keys: Sequence[str | int], cause: str) -> InputError:
        """An error at a key, or at the last of its tables that the file has."""
        lines = [line.partition("#")[0] for line in self.text.split("\n")]
        at, found = 0, False
        for key in keys:
            pattern = re.compile(rf"""(^|[\[.{{,])\s*["']?{re.escape(str(key))}["']?\s*[\].=]""")
            for index in range(at, len(lines)):
                if pattern.search(lines[index]):
                    at, found = index, True
                    break
        return InputError(f"{'.'.join(map(str, keys))}: {cause}", self.path, at + 1 if found else None)
