"""What the command line shows: short summaries on stdout, progress and warnings on stderr."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from fuzzysil.progress import Progress, silent
from fuzzysil.wording import printable


def say(lines: Iterable[str]) -> None:
    print(printable("\n".join(lines)))


def complain(kind: str, message: object) -> None:
    print(f"{kind}: {printable(message)}", file=sys.stderr)


@contextmanager
def progress_display() -> Iterator[Progress]:
    """A bar on a terminal. Where stderr is piped it keeps quiet."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (*progress.Progress.get_default_columns(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=console) as display:
        tasks: dict[str, progress.TaskID] = {}

        def show(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                for earlier in tasks.values():
                    display.update(earlier, total=1, completed=1)
                tasks[stage] = display.add_task(stage, total=total or None)
            display.update(tasks[stage], completed=done)

        yield show


def table_lines(table: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for name, *cells in table:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
