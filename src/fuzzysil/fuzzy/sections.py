"""The syntax of a ``.fis`` file: ``[Sections]`` of ``Key=value`` lines, each with its line number."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from fuzzysil.errors import InputError

# An apostrophe before a letter, as in 'it's hot', does not end a name.
_QUOTED_OR_COMMENT = re.compile(r"""('(?:[^']|'(?=\w))*'|"[^"]*")|[%#].*""")
_HEADER = re.compile(r"\[\s*([A-Za-z]+)\s*(\d{0,9})\s*\]")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_LARGEST = 1e100


@dataclass(frozen=True)
class Line:
    """A piece of text that knows where it stands."""

    text: str
    path: Path
    number: int

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.path, self.number)

    def part(self, text: str) -> "Line":
        return Line(text.strip(), self.path, self.number)

    @property
    def unquoted(self) -> str:
        text = self.text
        is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
        return (text[1:-1] if is_quoted else text).strip()

    def numbers(self) -> list[float]:
        """The numbers of ``[1 2 3]`` or ``[1, 2, 3]``."""
        if re.search(r"\d,\d", self.text) and re.search(r"\d\s+[-+.\d]", self.text):
            raise self.error(f"{self.text} seems to have decimal commas; write decimal points")
        words = re.findall(r"[^\s,;\[\]]+", self.text.replace("\N{MINUS SIGN}", "-"))
        for word in words:
            if not _NUMBER.fullmatch(word) or math.fabs(float(word)) > _LARGEST:
                raise self.error(f"expected a finite number, found {word!r}")
        return [float(word) for word in words]

    def count(self) -> int:
        numbers = self.numbers()
        if len(numbers) != 1 or numbers[0] < 0 or not numbers[0].is_integer():
            raise self.error(f"expected a whole number, found {self.text!r}")
        return int(numbers[0])


@dataclass(frozen=True)
class Section:
    header: Line
    lines: list[Line] = field(default_factory=list)

    def values(self) -> dict[str, Line]:
        """The section's values by lower-case key."""
        values: dict[str, Line] = {}
        for line in self.lines:
            key, equals, value = line.text.partition("=")
            if not equals:
                raise line.error(f"expected Key=value in {self.header.text}, found {line.text[:60]!r}")
            if key.strip().lower() in values:
                raise line.error(f"{key.strip()} is given twice in {self.header.text}")
            values[key.strip().lower()] = line.part(value)
        return values

    def require(self, key: str) -> Line:
        value = self.values().get(key.lower())
        if value is None:
            raise self.header.error(f"{self.header.text} has no {key}")
        return value


def split_sections(text: str, path: Path) -> dict[str, Section]:
    """The file's sections by lower-case name, such as ``input2``, without comments and blank lines."""
    sections: dict[str, Section] = {}
    current = None
    for number, raw in enumerate(text.split("\n"), start=1):
        line = Line(_QUOTED_OR_COMMENT.sub(lambda match: match[1] or "", raw).strip(), path, number)
        if header := _HEADER.fullmatch(line.text):
            name = header[1].lower() + header[2]
            if name in sections:
                raise line.error(f"{line.text} appears twice")
            current = sections[name] = Section(line)
        elif line.text and current is None:
            raise line.error(f"a .fis file starts with [System], found {line.text[:60]!r}")
        elif line.text and current is not None:
            current.lines.append(line)
    return sections
