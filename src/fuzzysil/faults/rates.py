"""Failure rates. Every default here is ASSUMED; a project file's [rates] replaces them."""

from typing import Annotated

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from fuzzysil.faults.models import Faults, Model, Place, Resource
from fuzzysil.faults.netlist import Floats
from fuzzysil.units import FIT, Fraction, PerHour

# Bsiss takes 397 FIT for a Spartan-3E. Its split over the XC3S500E's resources is our assumption;
# the last 10 % is left to the pins and clock managers, which the core does not use.
_DEVICE = 397 * FIT
_LUTS = _FLIP_FLOPS = 9312
_SRAM_BITS = 20 * 18 * 1024
_MULTIPLIERS = 20
_MEGABIT = 1e6

_Positive = Annotated[PerHour, Field(gt=0)]


class UnitRates(BaseModel):
    """The rate of one LUT, one bit, one net and so on."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    # Permanent faults that a campaign measures.
    lut: _Positive = 0.25 * _DEVICE / _LUTS
    sram_bit: _Positive = 0.15 * _DEVICE / _SRAM_BITS
    flip_flop: _Positive = 0.05 * _DEVICE / _FLIP_FLOPS
    net: _Positive = 0.40 * _DEVICE / (_LUTS + _FLIP_FLOPS)
    # Permanent faults with no fault site.
    multiplier: PerHour = 0.025 * _DEVICE / _MULTIPLIERS
    clock_tree: PerHour = 0.025 * _DEVICE
    # Upsets. Bsiss's source gives 104 and 293 FIT, probably for a megabit of configuration and of block RAM.
    configuration_bit_upset: _Positive = 104 * FIT / _MEGABIT
    sram_bit_upset: _Positive = 293 * FIT / _MEGABIT
    routing_bits_per_net: Annotated[int, Field(ge=0, strict=True)] = 40
    # For what is not measured: the share that is dangerous, and its coverage inside a channel.
    unmeasured_dangerous: Fraction = 0.5
    unmeasured_dc: Fraction = 0.6
    # Outside the FPGA, from Bsiss's chapter 5: dangerous rates, and coverage by the board's own checks.
    supply: PerHour = 250.5 * FIT
    supply_dc: Fraction = 0.0
    clock: PerHour = 9.4 * FIT
    clock_dc: Fraction = 0.6
    adc: PerHour = 12.525 * FIT
    adc_dc: Fraction = 0.6
    dac: PerHour = 6.25 * FIT
    dac_dc: Fraction = 0.6


def fault_rates(faults: Faults, rates: UnitRates) -> Floats:
    """Each fault's rate an hour.

    A resource's permanent rate is shared equally among the models that can act on it, and each model's
    share is spread evenly over its sites. Upsets have rates of their own.
    """
    units = faults.select((faults.model == Model.SA0) & (faults.place != Place.PIN))
    counts = np.bincount(units.resource, minlength=len(Resource))
    luts = len(np.unique(units.cell[units.resource == Resource.LUT]))
    totals = {
        Resource.LUT: rates.lut * luts,
        Resource.SRAM: rates.sram_bit * counts[Resource.SRAM],
        Resource.FLIP_FLOP: rates.flip_flop * counts[Resource.FLIP_FLOP],
        Resource.NET: rates.net * counts[Resource.NET],
    }
    is_upset = faults.model == Model.SEU
    result = np.where(faults.resource == Resource.LUT, rates.configuration_bit_upset, rates.sram_bit_upset)
    for resource, total in totals.items():
        here = (faults.resource == resource) & ~is_upset
        sites = np.bincount(faults.model[here], minlength=len(Model))
        result[here] = total / max(1, np.count_nonzero(sites)) / sites[faults.model[here]]
    return result
