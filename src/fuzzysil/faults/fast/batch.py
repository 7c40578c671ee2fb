"""A batch of faults, taken through the workload a window at a time.

In each window the follower takes the faults that it can. The others are packed afresh into lanes, so
that no lane is spent on a fault that has not struck yet, is idle, or whose record has closed.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fuzzysil.faults.fast import injection, lanes
from fuzzysil.faults.fast.clocks import Drive, run_faults
from fuzzysil.faults.fast.follower import GAVE_UP, UNSEEN, Task, Trail, follow
from fuzzysil.faults.fast.golden import Golden, new_storage, state_slots
from fuzzysil.faults.fast.injection import CELL, VARIANT, VICTIM
from fuzzysil.faults.fast.memories import link_faults
from fuzzysil.faults.fast.reach import find_reach
from fuzzysil.faults.fast.recorder import Recorder
from fuzzysil.faults.fast.vectors import LANES, OP_FIELDS, WORD_BITS, new_slots
from fuzzysil.faults.models import Faults, Model
from fuzzysil.faults.monitor import NEVER, Event, Watch
from fuzzysil.faults.netlist import Indices, Mask

_LANE_MASKS = np.packbits(np.eye(LANES, dtype=bool), axis=1, bitorder="little").view(np.int64)
# Most faults of a circuit without checkers are dropped in the first few clocks. So the first window is
# repacked often, and the follower soon gives up in it.
_FIRST_STOPS = (8, 24, 64, 192)
_FIRST_MAX_OPS = 400
# The follower takes this many times as long over an op as the lanes do.
_OP_COST = 8


class Batch:
    """`faults` are canonical. `is_static` marks those in LUTs and ROMs, `starts_wrong` those whose bit of
    RAM is wrong from the start, and `ends` is the clock at which each record closes at the latest.
    """

    def __init__(
        self, golden: Golden, watch: Watch, faults: Faults, is_static: Mask, starts_wrong: Mask, ends: Indices
    ) -> None:
        self.records = np.full((len(faults), watch.columns), NEVER)
        self._golden, self._watch, self._ends = golden, watch, ends
        self._faults = np.column_stack([*faults.description, faults.cell])
        self._reach = reach = find_reach(golden.machine, self._faults)
        self._is_upset = faults.model == Model.SEU
        self._is_passing = self._is_upset & ~is_static
        self._differences = np.zeros((len(faults), -(-len(reach.states) // WORD_BITS)), dtype=np.int64)
        wrong = np.flatnonzero(starts_wrong)
        states = np.searchsorted(
            reach.states, state_slots(golden.machine, faults.cell[wrong], faults.victim[wrong])
        )
        self._differences[wrong, states // WORD_BITS] = 1 << states % WORD_BITS
        self._differs = starts_wrong.copy()
        self._in_lanes = np.zeros(len(faults), dtype=bool)
        self._state_places = np.searchsorted(reach.states, np.arange(golden.machine.slots.last_source))

        machine, ops = golden.machine, len(golden.graph.ops)
        self._values, self._window = new_slots(machine.slots.total), new_slots(golden.graph.slots)
        self._storage = new_storage(machine)._replace(memories=reach.memories)
        self._program = np.zeros(
            (2 * len(reach.machine.ops) + injection.MAX_EXTRA_OPS, OP_FIELDS), dtype=np.int32
        )
        self._extras = injection.Extras(
            np.zeros((injection.MAX_EXTRA_OPS, OP_FIELDS), dtype=np.int32),
            *(np.zeros(count, dtype=np.int64) for count in (injection.MAX_EXTRA_OPS, 1, len(machine.pins))),
        )
        self._trail = Trail(
            due=np.zeros(ops // WORD_BITS + 1, dtype=np.int64),
            due_words=np.zeros(ops // WORD_BITS**2 + 1, dtype=np.int64),
            changed=np.zeros(golden.graph.slots, dtype=np.int64),
            saved_at=np.zeros(golden.graph.slots, dtype=np.int64),
            saved=new_slots(golden.graph.slots),
        )
        self._last_level = int(machine.levels.max()) + 1

    def run(self) -> Iterator[None]:
        """Fill `records`, pausing after each window."""
        for start in range(0, self._golden.end, LANES):
            live = np.flatnonzero(self._ends > start)
            if not len(live):
                break
            self._golden.fill(self._window, start // LANES)
            stop, demands_from = min(start + LANES, self._golden.end), self._watch.demands_from
            live = self._busy(live, start, stop)
            if not start < demands_from < stop:
                live = self._follow(live, start, stop)
            stops = {start, stop, demands_from, *(_FIRST_STOPS if self._watch.is_plain else ())}
            for first, last in pairwise(sorted(clock for clock in stops if start <= clock <= stop)):
                self._advance(self._busy(live, first, last), first, last)
            yield

    def _busy(self, among: Indices, start: int, stop: int) -> Indices:
        """Without those whose record has closed, upsets still to come, and upsets that have gone."""
        strike = np.where(self._is_upset[among], self._faults[among, VARIANT], 0)
        gone = self._is_passing[among] & (strike < start) & ~self._differs[among]
        busy: Indices = among[(self._ends[among] > start) & (strike < stop) & ~gone]
        return busy

    def _follow(self, busy: Indices, start: int, stop: int) -> Indices:
        """Returns the faults that still need a lane. One that has it keeps it while its state differs."""
        strike = np.where(self._is_upset[busy], self._faults[busy, VARIANT], -1)
        is_tried = (strike < start + ~self._is_passing[busy]) & ~(self._in_lanes[busy] & self._differs[busy])
        tried, golden = busy[is_tried], self._golden
        # Giving up costs one lane if others are in use anyway, and otherwise a whole vector of them.
        affordable = len(self._reach.machine.ops) // (_OP_COST if self._in_lanes[busy].any() else 1)
        max_ops = max(_FIRST_MAX_OPS, affordable if start else 0)
        task = Task(
            self._faults[tried],
            self._differences[tried],
            self._reach.states,
            self._state_places,
            stop - start,
            max_ops,
        )
        found = np.empty(len(tried), dtype=np.int64)
        follow(golden.machine, golden.graph, self._window, self._trail, task, found)
        self._differences[tried], self._differs[tried] = task.differences, task.differences.any(axis=1)
        is_seen = (found != GAVE_UP) & (found != UNSEEN)
        seen, clocks = tried[is_seen], start + found[is_seen]
        self.records[seen[:, None], [Event.HARM, Event.UNSAFE, Event.LAST_WRONG]] = clocks[:, None]
        self._ends[seen] = clocks + 1
        self._in_lanes[busy] = True
        self._in_lanes[tried] = found == GAVE_UP
        remaining: Indices = busy[self._in_lanes[busy]]
        return remaining

    def _advance(self, busy: Indices, start: int, stop: int) -> None:
        if len(busy):
            before, after = (self._golden.levels(self._reach.states, clock) for clock in (start, stop))
            for first in range(0, len(busy), LANES):
                self._simulate(busy[first : first + LANES], start, stop, before, after)
        if stop == self._watch.demands_from:
            gone = self._is_passing & ~self._differs & (self.records == NEVER).all(axis=1)
            self.records[gone, Event.OVERWRITTEN] = stop

    def _simulate(self, chosen: Indices, start: int, stop: int, before: Indices, after: Indices) -> None:
        machine, values, watch = self._reach.machine, self._values, self._watch
        faults, differences = self._faults[chosen], self._differences[chosen]
        bridged_level = injection.describe(machine, faults, self._extras, self._last_level)
        order = np.argsort(self._extras.keys[: self._extras.used[0]], kind="stable")
        length = injection.weave(machine, self._extras, order, bridged_level, self._program)
        self._storage.faults[: len(faults)] = faults
        link_faults(self._storage, machine.memories, machine.first_memory, len(faults))

        block = np.empty(WORD_BITS, dtype=np.int64)
        lanes.pack(values, self._reach.states, before, differences, block)
        values[machine.slots.delay_next] = 0
        times = watch.first_clock, watch.demands_from, watch.closing_clocks
        recorder = Recorder(
            self.records[chosen], self._ends[chosen], machine.events, machine.slots.open_events, *times
        )
        drive = Drive(self._window, self._reach.loads, self._arm_upsets(chosen, start))
        run_faults(values, self._program[:length], self._storage, recorder, drive, start, stop)
        lanes.unpack(values, self._reach.states, after, differences, block)
        self.records[chosen], self._ends[chosen] = recorder.records, recorder.ends
        self._differences[chosen], self._differs[chosen] = differences, differences.any(axis=1)

    def _arm_upsets(self, chosen: Indices, start: int) -> Indices:
        """Set each lane's mask, and list the flips to come: of a state, or of a mask that is still 0."""
        machine, faults = self._reach.machine, self._faults[chosen]
        masks = self._values[machine.slots.lane_masks :][:LANES]
        masks[:] = _LANE_MASKS
        coming = np.flatnonzero(self._is_upset[chosen] & (faults[:, VARIANT] >= start))
        coming = coming[np.argsort(faults[coming, VARIANT], kind="stable")]
        masks[coming] = 0
        slots = machine.slots.lane_masks + coming
        passing = self._is_passing[chosen[coming]]
        slots[passing] = state_slots(machine, *faults[coming[passing]][:, [CELL, VICTIM]].T)
        return np.column_stack([faults[coming, VARIANT], slots, coming])
