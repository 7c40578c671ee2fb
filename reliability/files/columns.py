"""Users' tables whose columns vary: CSV, or a sheet of an xlsx workbook."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from fuzzysil.csv_file import Table, read_table
from fuzzysil.errors import InputError
from fuzzysil.text import read_text
from fuzzysil.wording import quoted

MAX_WORKBOOK_BYTES = 50_000_000  # unpacked
MAX_ROWS, MAX_COLUMNS = 100_000, 200
_MAX_TITLE_ROWS = 50
UNCALCULATED = "a formula with no saved value"

_WITH_UNIT = re.compile(r"(.*?[0-9.])\s*([^0-9.,]*)", re.DOTALL)


def cells(table: Table, place: int) -> list[str]:
    return [row[place] for row in table.rows]


def quantities(table: Table, place: int, units: Mapping[str, float], hint: str) -> list[float | None]:
    """A column's numbers, None where blank. The unit "" is that of bare numbers, if they are allowed."""
    name, texts = table.header[place], cells(table, place)
    if "" in units and all(text[-1:].isdigit() for text in set(texts)):
        return [*(replace(table, columns={name: place}).numbers(name) * units[""]).tolist()]
    rows, factors = [], []
    for index, (row, text) in enumerate(zip(table.rows, texts, strict=True)):
        match = _WITH_UNIT.fullmatch(text)
        number, unit = (match[1], match[2].casefold()) if match else (text or "0", "")
        if match and unit not in units and text != "0":
            raise table.error(index, f"{name}: {hint}; found {quoted(text)}")
        rows.append([*row[:place], number, *row[place + 1 :]])
        factors.append(units.get(unit, 0.0))
    numbers = replace(table, rows=rows, columns={name: place}).numbers(name).tolist()
    return [n * factor if text else None for n, factor, text in zip(numbers, factors, texts, strict=True)]


def read_any_table(path: Path, sheet: str | None, is_key: Callable[[str], bool], wanted: str) -> Table:
    """The header is the first row with a cell that `is_key` accepts."""
    suffix = path.suffix.lower()
    if suffix in (".xls", ".ods"):
        raise InputError(f"{suffix} files are not read; save the table as .xlsx or CSV", path)
    if suffix in (".xlsx", ".xlsm"):
        tables = [table for rows in _sheets(path, sheet) if (table := _below_header(path, rows, is_key))]
        if len(tables) > 1:
            raise InputError("more than one sheet has such a table; choose with the key sheet", path)
        if tables:
            return tables[0]
    else:
        head = read_text(path).split("\n", _MAX_TITLE_ROWS)[:_MAX_TITLE_ROWS]
        names = (cell.strip().strip('"').strip() for line in head for cell in re.split(r"[,;\t|]", line))
        if key := next(filter(is_key, names), None):
            return read_table(path, [key])
    raise InputError(f"no header row has {wanted}", path)


def _below_header(path: Path, rows: Sequence[list[str]], is_key: Callable[[str], bool]) -> Table | None:
    filled = [(line, row) for line, row in enumerate(rows, 1) if any(row)]
    for place, (_, header) in enumerate(filled[:_MAX_TITLE_ROWS]):
        if any(map(is_key, header)) and (body := filled[place + 1 :]):
            return Table(path, header, [row for _, row in body], [line for line, _ in body], {})
    return None


def _sheets(path: Path, sheet: str | None) -> list[list[list[str]]]:
    try:
        with zipfile.ZipFile(path) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise InputError(
                    f"unpacked, the workbook is larger than {MAX_WORKBOOK_BYTES / 1e6:g} MB", path
                )
            warnings.simplefilter("ignore")  # about styles and extensions that openpyxl drops
            return list(_read_sheets(path, sheet))
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}", path) from None
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"not a valid xlsx workbook: {str(error)[:100]}", path) from None


def _read_sheets(path: Path, sheet: str | None) -> Iterator[list[list[str]]]:
    from openpyxl import load_workbook  # slow to load

    values, formulas = (load_workbook(path, read_only=True, data_only=flag) for flag in (True, False))
    try:
        names = [worksheet.title for worksheet in values.worksheets]
        if sheet is not None and sheet not in names:
            raise InputError(
                f"there is no sheet {sheet!r}; the sheets are {', '.join(map(repr, names))}", path
            )
        for name in names if sheet is None else [sheet]:
            for book in (values, formulas):
                book[name].reset_dimensions()  # some writers state too few rows
            pairs = zip(values[name].iter_rows(), formulas[name].iter_rows(), strict=True)
            rows = [
                [
                    _text(
                        cell.value,
                        cell.number_format,
                        awaits_number=(source.data_type, cell.data_type) == ("f", "n"),
                    )
                    for cell, source in zip(row[:MAX_COLUMNS], sources, strict=False)
                ]
                for row, sources in islice(pairs, MAX_ROWS + 1)
            ]
            if len(rows) > MAX_ROWS:
                raise InputError(f"the sheet {name!r} has more than {MAX_ROWS:,} rows", path)
            width = max(map(len, rows), default=0)
            yield [row + [""] * (width - len(row)) for row in rows]
    finally:
        values.close()
        formulas.close()


def _text(value: object, number_format: str | None, *, awaits_number: bool) -> str:
    if value is None:
        return UNCALCULATED if awaits_number else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    # A quoted or escaped per cent sign is only shown; a bare one also scales the number.
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format or ""):
        return f"{100 * value:.15g} %"
    return f"{value:.15e}" if isinstance(value, float) and value else str(int(value))
