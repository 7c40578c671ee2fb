"""Before any fault: the netlist must do what the source does, and raise no alarm."""

import warnings
from dataclasses import dataclass

import numpy as np

from fuzzysil.designs.ports import UNKNOWN, Levels, columns_of
from fuzzysil.designs.source import Simulated
from fuzzysil.designs.trial import DesignTrial
from fuzzysil.errors import CheckError, InputError, InputWarning
from fuzzysil.faults.waves import Wave


@dataclass(frozen=True)
class Check:
    """The netlist and the source agreed on every output bit that the source defines."""

    simulator: str
    clocks: int
    bits_compared: int
    bits_undefined: int


def check_netlist(trial: DesignTrial, fault_free: Wave) -> Check:
    """From the end of the reset; before that a source need not have the device's state at power-up."""
    first = trial.workload.first_clock
    source = _as_the_device_starts(trial.workload.source, first)
    words = fault_free.bits(source.outputs.shape[1])
    ours = words[np.searchsorted(fault_free.clock_array, np.arange(fault_free.end), side="right") - 1]
    raised = {}
    for port, columns in columns_of(trial.outputs):
        if port.name in trial.roles.alarms:
            raised[port.name] = np.flatnonzero(ours[first : trial.watch.demands_from, columns].any(axis=1))
            ours[:, columns] ^= 1 - trial.roles.alarms[port.name]
    defined = source.outputs[first:] != UNKNOWN
    for clock, bit in np.argwhere(defined & (source.outputs[first:] != ours[first:]))[:1]:
        port, columns = next(pair for pair in columns_of(trial.outputs) if bit < pair[1].stop)
        mapped, written = (_text(levels[first + clock, columns]) for levels in (ours, source.outputs))
        raise CheckError(
            f"the netlist does not match the source: at clock {first + clock}, {port.name} is {mapped} in "
            f"the netlist and {written} in the source ({source.simulator}). Look for a register with neither "
            "a reset nor an initial value, or a gap in a sensitivity list; else the synthesis is at fault"
        )
    for port, columns in columns_of(trial.outputs):
        is_watched = port.name in trial.roles.outputs or port.name in raised
        changes = (ours[:, columns] != ours[0, columns]).any()
        if is_watched and (changes or not defined.any()) and not defined[:, columns].any():
            cause = f"the source never gives {port.name} a value, so its netlist cannot be checked"
            raise InputError(
                f"{cause}; give its registers a reset or an initial value, or leave it out of design.outputs"
            )
    if defined.mean() < 0.5:
        message = (
            f"the source leaves {1 - defined.mean():.0%} of its output bits undefined; those are not checked"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    for name, clocks in raised.items():
        if len(clocks):
            raise InputError(
                f"the alarm {name} is raised at clock {first + clocks[0]} with no fault, so it would take "
                "credit for every fault. Give a stimulus that does not raise it, or if it is active low, "
                f"name it {name}=0"
            )
    return Check(source.simulator, len(defined), int(defined.sum()), int((~defined).sum()))


def _as_the_device_starts(source: Simulated, first: int) -> Simulated:
    """In VHDL a comparison with an undefined register is false, which makes an output defined but wrong."""
    if source.from_zero is None:
        return source
    differs = (source.outputs != source.from_zero) & (np.maximum(source.outputs, source.from_zero) != UNKNOWN)
    if not differs[first:].any():
        return source
    message = (
        f"at clock {first + differs[first:].any(axis=1).argmax()} an output depends on a register with "
        "neither a reset nor an initial value; it is taken to start at 0, as in the device"
    )
    warnings.warn(message, InputWarning, stacklevel=3)
    outputs = np.where(differs, source.from_zero, source.outputs)
    return Simulated(outputs, f"{source.simulator}, but with registers that start at 0")


def _text(levels: Levels) -> str:
    return "".join("01x"[level] for level in levels[::-1])
