"""The adapter for GHDL: analyse VHDL once, then run cocotb benches on it."""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Mapping
from contextlib import AbstractContextManager, closing
from pathlib import Path
from typing import Any

from fuzzysil.errors import CheckError, InputError

CLOCK_NS = 20
_STANDARD = "--std=93c"
_JOB_FOLDER = "FUZZYSIL_JOB"
_LOG_TAIL = 3000


def require_ghdl() -> str:
    program = shutil.which("ghdl")
    if program is None:
        raise InputError(
            "GHDL is not on the PATH. On Debian or Ubuntu, install it with: sudo apt install ghdl"
        )
    return program


def ghdl_version() -> str:
    return _call(["--version"]).splitlines()[0]


def run_ghdl(
    arguments: list[str], folder: Path | None, *, text: str = "", env: Mapping[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    """`text` is its standard input. VHDL's characters are Latin-1."""
    command = [require_ghdl(), *arguments]
    return subprocess.run(command, cwd=folder, env=env, input=text, capture_output=True, encoding="latin-1")


def _call(arguments: list[str], folder: Path | None = None, env: Mapping[str, str] | None = None) -> str:
    child = run_ghdl(arguments, folder, env=env)
    log = child.stdout + child.stderr
    if child.returncode:
        raise CheckError(f"ghdl {arguments[0]} ended with status {child.returncode}:\n{log[-_LOG_TAIL:]}")
    return log


class Simulation:
    """VHDL files, analysed in their order in a temporary folder. Several threads may run benches on it."""

    def __init__(self, files: Mapping[str, str], top: str, **generics: int) -> None:
        self.folder, self.top, self.generics = Path(tempfile.mkdtemp(prefix="fuzzysil-")), top, generics
        self.close = weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        for file, text in files.items():
            (self.folder / file).write_text(text)
        _call(["-a", _STANDARD, *files], self.folder)
        _call(["-e", _STANDARD, top], self.folder)

    def run(self, bench: str, job: object = None) -> Any:
        """Run the cocotb module `bench`, which gets `job` from `take_job` and answers with `give_result`."""
        import cocotb_tools.config

        with tempfile.TemporaryDirectory(dir=self.folder) as name:
            exchange = Path(name)
            (exchange / "job").write_bytes(pickle.dumps(job))
            log = _call(
                [
                    *("-r", _STANDARD, self.top, f"--vpi={cocotb_tools.config.lib_entry('vpi', 'ghdl')}"),
                    *(f"-g{generic}={value}" for generic, value in self.generics.items()),
                    "--ieee-asserts=disable-at-0",
                ],
                self.folder,
                _cocotb_environment(bench, self.top, exchange),
            )
            # A bench that fails or never starts still leaves GHDL with status 0.
            if not (exchange / "result").exists():
                raise CheckError(f"the bench {bench} did not finish:\n{log[-_LOG_TAIL:]}")
            return pickle.loads((exchange / "result").read_bytes())


def _cocotb_environment(bench: str, top: str, exchange: Path) -> dict[str, str]:
    import cocotb_tools.config
    from find_libpython import find_libpython

    libpython = find_libpython()
    if libpython is None:
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        raise InputError(
            "cocotb needs Python's shared library. On Debian or Ubuntu, install it with: "
            f"sudo apt install libpython{version}"
        )
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith("COCOTB_")},
        "GPI_USERS": f"{libpython};{cocotb_tools.config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "OPENBLAS_NUM_THREADS": "1",
        "TOPLEVEL_LANG": "vhdl",
        "COCOTB_TOPLEVEL": top,
        "COCOTB_TEST_MODULES": bench,
        "COCOTB_RESULTS_FILE": str(exchange / "results.xml"),
        "COCOTB_TRUST_INERTIAL_WRITES": "1",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        _JOB_FOLDER: str(exchange),
    }


def analysed(files: Mapping[str, str], top: str, **generics: int) -> AbstractContextManager[Simulation]:
    return closing(Simulation(files, top, **generics))


def take_job() -> Any:
    """For a bench: what `Simulation.run` was given."""
    return pickle.loads(Path(os.environ[_JOB_FOLDER], "job").read_bytes())


def give_result(result: object) -> None:
    """For a bench, as its last act: what `Simulation.run` returns."""
    Path(os.environ[_JOB_FOLDER], "result").write_bytes(pickle.dumps(result))
