"""Which faults to inject."""

from dataclasses import dataclass

import numpy as np

from fuzzysil.faults.models import Faults, Model
from fuzzysil.faults.netlist import Indices, Mask
from fuzzysil.faults.rates import Floats

_SAMPLING_STREAM = 2
_FORCED_ONE_IN = 10


@dataclass(frozen=True)
class Sample:
    """Different faults, by their index in the whole list, rising."""

    faults: Indices
    draws: Indices | None  # how often each was drawn; 0 if only forced; None if every candidate is taken


def draw_sample(faults: Faults, rates: Floats, candidates: Mask, size: int | None, seed: int) -> Sample:
    """`size` different faults: independent draws in proportion to rate, after a few forced for variety."""
    pool = np.flatnonzero(candidates)
    if size is None or size >= len(pool):
        return Sample(pool, None)
    rng = np.random.default_rng((_SAMPLING_STREAM, seed))
    draws = dict.fromkeys(_forced(faults, pool, rng)[: size // _FORCED_ONE_IN], 0)
    chances = rates[pool] / rates[pool].sum()
    while len(draws) < size:
        for fault in rng.choice(pool, size=max(size, 1000), p=chances).tolist():
            if len(draws) < size:
                draws[fault] = draws.get(fault, 0) + 1
    chosen = sorted(draws)
    return Sample(np.array(chosen), np.array([draws[fault] for fault in chosen]))


def _forced(faults: Faults, pool: Indices, rng: np.random.Generator) -> list[int]:
    """One fault of each model on each resource; one of every model comes before a second of any."""
    turns = []
    for model in Model:
        of_model = pool[faults.model[pool] == model]
        for turn, resource in enumerate(rng.permutation(np.unique(faults.resource[of_model]))):
            turns.append((turn, model, int(rng.choice(of_model[faults.resource[of_model] == resource]))))
    return [fault for _, _, fault in sorted(turns)]
