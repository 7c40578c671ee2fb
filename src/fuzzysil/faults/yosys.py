"""The adapter for Yosys: Verilog modules in, the same modules in Spartan-3E cells out."""

import hashlib
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias

from fuzzysil.errors import CheckError, InputError
from fuzzysil.rtl_py.structure import Entity

Module: TypeAlias = dict[str, Any]  # as in Yosys's JSON

# pyosys logs to the process's stdout and ends the process on an error, so it gets one of its own.
_CHILD = "from pyosys import libyosys as y; y.run_pass('script map.ys', y.Design())"


def require_yosys() -> None:
    if importlib.util.find_spec("pyosys") is None:
        raise InputError("Yosys is missing. On Linux or macOS, install it with: pip install pyosys==0.70")


def map_entities(entities: Sequence[Entity]) -> dict[str, Module]:
    """Map each entity by itself, so that nothing is merged or optimised across blocks.

    The result is kept in the user's cache folder, so that a campaign resumes sooner.
    """
    require_yosys()
    instances = "".join(f"(* keep *) {entity.name} {entity.name}_kept();\n" for entity in entities)
    verilog = (
        "".join(entity.verilog for entity in entities) + f"module every_block();\n{instances}endmodule\n"
    )
    script = [
        "read_verilog design.v",
        "hierarchy -top every_block",
        "proc",
        # Re-encoding a state machine would drop its recovery from illegal states.
        'setattr -set fsm_encoding "none" w:*',
        *(f'setattr -set ram_style "block" {entity.name}/m:*' for entity in entities if entity.memory_words),
        "synth_xilinx -family xc3se -top every_block -noiopad -noclkbuf -nolutram -nosrl -nowidelut",
        "write_json design.json",
    ]
    key = hashlib.sha256("\n".join([version("pyosys"), *script, verilog]).encode()).hexdigest()
    kept = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "fuzzysil", f"{key}.json")
    modules: dict[str, Module]
    try:
        modules = json.loads(kept.read_bytes())
    except (OSError, ValueError):
        mapped = _run_yosys(verilog, script)
        modules = {entity.name: mapped[entity.name] for entity in entities}
        # A cache that cannot be written only costs time; half a file is not valid JSON.
        with suppress(OSError):
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(json.dumps(modules))
    return modules


def _run_yosys(verilog: str, script: list[str]) -> dict[str, Module]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "design.v").write_text(verilog)
        Path(folder, "map.ys").write_text("\n".join(script))
        child = subprocess.run([sys.executable, "-c", _CHILD], cwd=folder, capture_output=True, text=True)
        if child.returncode:
            raise CheckError(f"Yosys failed with status {child.returncode}: {child.stderr.strip()[-2000:]}")
        modules: dict[str, Module] = json.loads(Path(folder, "design.json").read_text())["modules"]
    return modules
