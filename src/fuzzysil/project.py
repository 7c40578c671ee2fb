"""A command's INPUT: a controller file, or a project file that names one."""

from dataclasses import dataclass
from pathlib import Path

from fuzzysil.errors import InputError
from fuzzysil.fuzzy.fis import read_fis
from fuzzysil.fuzzy.model import Controller, Variable
from fuzzysil.settings import Settings
from fuzzysil.toml_file import TomlFile


@dataclass(frozen=True)
class Project:
    controller: Controller
    settings: Settings
    file: TomlFile  # empty for a bare controller file

    def safe_value(self, output: Variable) -> float:
        """Unless stated, the value in the output's range that is nearest to 0."""
        stated = self.settings.outputs.get(output.name)
        return stated.safe_value if stated else min(max(0.0, output.low), output.high)


def load_project(path: Path) -> Project:
    if path.suffix.lower() != ".toml":
        return Project(_read_controller(path), Settings(controller=path.name), TomlFile(path, ""))
    file = TomlFile.read(path)
    settings = file.parse(Settings)
    controller_path = path.parent / settings.controller
    if not controller_path.is_file():
        raise file.error(["controller"], f"there is no file {controller_path}")
    controller = _read_controller(controller_path)
    outputs = {output.name: output for output in controller.outputs}
    for name, stated in settings.outputs.items():
        if name not in outputs:
            raise file.error(
                ["outputs", name], f"the controller's outputs are {', '.join(map(repr, outputs))}"
            )
        if not outputs[name].low <= stated.safe_value <= outputs[name].high:
            cause = (
                f"{stated.safe_value:g} is outside the range {outputs[name].low:g} to {outputs[name].high:g}"
            )
            raise file.error(["outputs", name, "safe_value"], cause)
    return Project(controller, settings, file)


def _read_controller(path: Path) -> Controller:
    if path.suffix.lower() in (".fcl", ".fll"):
        raise InputError(f"{path.suffix} files are not supported; export the controller as .fis", path)
    return read_fis(path)
