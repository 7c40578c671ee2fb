"""A fault tree from Open-PSA files."""

from os import PathLike
from pathlib import Path

from fuzzysil.errors import InputError
from fuzzysil.output_file import write_output
from fuzzysil.reliability.limits import TooLargeError
from fuzzysil.reliability.subsystem import check_amount
from fuzzysil.reliability.trees.analysis import TreeResult, analyse
from fuzzysil.reliability.trees.mef_reader import read_tree
from fuzzysil.reliability.trees.mef_writer import mef_text

MAX_LISTED = 1_000_000


def tree(
    file: str | PathLike[str],
    *more_files: str | PathLike[str],
    top: str | None = None,
    mission_time_h: float = 8760.0,
    cut_sets: bool = True,
    listed: int = 10,
    export: str | PathLike[str] | None = None,
) -> TreeResult:
    """The exact probability of a fault tree, its minimal cut sets and its importance measures.

    The files make one model. `top` names the gate, where several are used by no other. The `listed`
    likeliest cut sets are spelt out, unless `cut_sets` is false.
    `export` is an Open-PSA file to write the tree to.
    """
    check_amount("the mission time", mission_time_h)
    if not 0 <= listed <= MAX_LISTED:
        raise InputError(f"from 0 to {MAX_LISTED:,} cut sets can be listed, found {listed}")
    paths = list(map(Path, (file, *more_files)))
    model = read_tree(paths, top, mission_time_h)
    try:
        result = analyse(model, mission_time_h, listed, with_cut_sets=cut_sets)
    except TooLargeError as error:
        raise InputError(error.cause, paths[0]) from None
    if export is not None:
        write_output(Path(export), mef_text(model), inputs=paths)
    return result
