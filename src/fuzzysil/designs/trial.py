"""A user's own design made ready for fault injection."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fuzzysil.designs.clocking import find_clock
from fuzzysil.designs.logic import Logic, path_of, read_logic
from fuzzysil.designs.mapping import MappedDesign, map_logic
from fuzzysil.designs.ports import Port, layout_of
from fuzzysil.designs.project import DesignProject
from fuzzysil.designs.roles import Roles, assign_roles, spelt, stated_clock
from fuzzysil.designs.source import Clock, Hdl
from fuzzysil.designs.verilog import Verilog
from fuzzysil.designs.vhdl import Vhdl
from fuzzysil.designs.workload import Workload, make_workload
from fuzzysil.errors import InputError
from fuzzysil.faults import proofs
from fuzzysil.faults.mapping import PORTS
from fuzzysil.faults.models import Faults, Place
from fuzzysil.faults.monitor import Alarm, OutputView, Watch
from fuzzysil.faults.names import Names
from fuzzysil.faults.netlist import CONSTANTS, Gate, Netlist, Terminal
from fuzzysil.faults.sites import list_faults, time_upsets
from fuzzysil.faults.trial import Trial
from fuzzysil.faults.waves import Wave
from fuzzysil.faults.yosys import require_yosys

_INVERTER = 0b01


@dataclass(frozen=True)
class DesignTrial(Trial):
    """In the netlist every alarm is active high."""

    top: str
    clock: Clock | None
    outputs: tuple[Port, ...]
    roles: Roles
    workload: Workload
    has_asynchronous_reset: bool


def prepare_design(project: DesignProject, seed: int) -> DesignTrial:
    require_yosys()
    design = project.design
    with TemporaryDirectory(prefix="fuzzysil-") as folder:
        language = Vhdl if project.is_vhdl else Verilog
        source: Hdl = language(project.files, design.top, design.generics, Path(folder))
        logic = read_logic(source, Path(folder))
        if not any(port.is_output for port in logic.ports):
            raise InputError(f"{source.top} has no outputs; the top is the design itself, not its test bench")
        clock = stated_clock(project, list(logic.ports), find_clock(logic))
        mapped = map_logic(logic, source.top, clock, design.blocks)
        ports = source.typed([port for port in logic.ports if not clock or port.name != clock.name])
        roles = assign_roles(project, ports, mapped)
        inputs = [port for port in ports if not port.is_output]
        workload = make_workload(
            project, inputs, clock, roles, seed, lambda levels: source.simulate(ports, clock, levels)
        )
    netlist, stand_ins = _observable(project, mapped, roles)
    # Upsets strike in the first half of the stimulus, so that the rest can show those that stay.
    strikes = range(workload.first_clock, -(-(workload.first_clock + workload.stimulus_ends) // 2))
    faults = time_upsets(_real_faults(netlist, mapped, stand_ins), strikes, seed)
    if not len(faults):
        raise InputError(f"{source.top} has no logic to inject a fault into")
    outputs = tuple(port for port in ports if port.is_output)
    results = {net for port in netlist.outputs if port.name in roles.outputs for net in port.inputs}
    alarms = {net for port in mapped.netlist.outputs if port.name in roles.alarms for net in port.inputs}
    checks = {*alarms, *_checker_nets(project, logic, source.top, netlist)} - results
    return DesignTrial(
        netlist=netlist,
        stimulus=Wave.of_bits(
            workload.inputs if inputs else np.zeros((len(workload.inputs), 1), dtype=np.uint8)
        ),
        watch=_watch(project, outputs, roles, workload),
        faults=faults,
        names=Names.after_cells(netlist),
        in_channel=np.zeros(len(faults), dtype=bool),
        can_harm=proofs.can_harm(netlist, faults, results, checks),
        top=source.top,
        clock=clock,
        outputs=outputs,
        roles=roles,
        workload=workload,
        has_asynchronous_reset=bool(mapped.reset_gates),
    )


def _observable(project: DesignProject, mapped: MappedDesign, roles: Roles) -> tuple[Netlist, list[int]]:
    """With an inverter on each alarm that is active low, and with at least one input. Also the inverted nets."""
    netlist = mapped.netlist
    gates, ports = list(netlist.gates), []
    for port in netlist.outputs:
        if port.name in roles.alarms and max(port.inputs) < CONSTANTS:
            cause = (
                f"{port.name} is constant: synthesis finds that nothing can change it, so it checks nothing"
            )
            raise project.error("design", "alarms", cause)
        if roles.alarms.get(port.name) == 0:
            first = netlist.net_count + len(gates) - len(netlist.gates)
            for place, net in enumerate(port.inputs):
                name = f"{PORTS}/{port.name}[{place}]"
                gates.append(Gate(name, PORTS, (net,), (first + place,), _INVERTER, is_lut=False))
            port = replace(port, inputs=tuple(range(first, first + len(port.inputs))))
        ports.append(port)
    inverted = [gate.outputs[0] for gate in gates[len(netlist.gates) :]]
    inputs = netlist.inputs or (Terminal("unused", "", (), (netlist.net_count + len(inverted),)),)
    return replace(netlist, gates=tuple(gates), inputs=inputs, outputs=tuple(ports)), inverted


def _real_faults(netlist: Netlist, mapped: MappedDesign, inverted: list[int]) -> Faults:
    """Without those of the nets and pins that only the model has."""
    reset_gates = netlist.driver[list(mapped.reset_gates)].tolist()
    unreal = [*inverted, *(netlist.cells[gate].inputs[0] for gate in reset_gates)]
    faults = list_faults(netlist)
    on_net = (faults.place == Place.NET) & (np.isin(faults.victim, unreal) | np.isin(faults.other, unreal))
    return faults.select(~on_net & ~((faults.place == Place.PIN) & np.isin(faults.cell, reset_gates)))


def _checker_nets(project: DesignProject, logic: Logic, top: str, netlist: Netlist) -> list[int]:
    wires = {path_of(s.scope, s.name): f"{s.scope or top}.{s.name}" for s in logic.signals}
    nets: list[int] = []
    for text in project.design.checkers:
        if (name := spelt(text, list(wires))) is None:
            raise project.error("design", "checkers", f"the design has no signal {text!r}")
        nets += netlist.wires[wires[name]]
    return nets


def _watch(project: DesignProject, outputs: Sequence[Port], roles: Roles, workload: Workload) -> Watch:
    layout, design = layout_of(outputs), project.design
    views = tuple(OutputView(layout[name]) for name in roles.outputs)
    plain = Watch(views, workload.demands_from, first_clock=workload.first_clock)
    if not roles.alarms:
        return plain
    alarms = tuple(Alarm(name, layout[name].mask, is_self_test=False) for name in roles.alarms)
    return replace(
        plain,
        alarms=alarms,
        degraded=sum(alarm.mask for alarm in alarms),  # so that an alarm with no harm is a spurious trip
        detection_clocks=design.detection_clocks,
        # Where the reaction is outside the design, no output has to become right before the run is over.
        reaction_clocks=design.reaction_clocks or len(workload.inputs),
    )
