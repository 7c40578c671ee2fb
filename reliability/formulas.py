"""The simplified formulas of IEC 61508-6:2010, annex B. They hold while λD·T1 is well below 1."""

from dataclasses import dataclass

from fuzzysil.reliability.subsystem import Architecture, Subsystem

MAX_LAMBDA_T = 0.1


@dataclass(frozen=True)
class Failure:
    pfd_avg: float
    pfh: float


def solve(part: Subsystem) -> Failure:
    dd, du = part.rates.lambda_dd_per_h, part.rates.lambda_du_per_h
    single = Failure(du * _hidden_h(part, 2) + dd * part.mttr_h, du)
    match part.architecture:
        case Architecture.ONE_OF_ONE:
            return single
        case Architecture.ONE_OF_ONE_D:
            # The standard has no 1oo1D. A detected failure de-energises at once (Charpentier, table 4-7).
            return Failure(du * _hidden_h(part, 2), du)
        case Architecture.TWO_OF_TWO:
            return Failure(2 * single.pfd_avg, 2 * single.pfh)
        case Architecture.ONE_OF_TWO:
            return _one_of_two(part)
        case Architecture.ONE_OF_TWO_D:
            return _one_of_two_d(part)


def _hidden_h(part: Subsystem, order: int) -> float:
    """The mean down time of an undetected failure: T1/2 + MRT for the first, T1/3 + MRT for the second."""
    return part.t1_h / order + part.mttr_h


def _down_h(part: Subsystem, order: int, undetected: float, detected: float) -> float:
    """The equivalent mean down time: tCE for order 2, tGE for order 3."""
    total = undetected + detected
    return (undetected * _hidden_h(part, order) + detected * part.mttr_h) / total if total else 0.0


def _one_of_two(part: Subsystem) -> Failure:
    dd, du = part.rates.lambda_dd_per_h, part.rates.lambda_du_per_h
    own_du = (1 - part.beta) * du
    own = (1 - part.beta_d) * dd + own_du
    t_ce, t_ge = _down_h(part, 2, du, dd), _down_h(part, 3, du, dd)
    common = part.beta_d * dd * part.mttr_h + part.beta * du * _hidden_h(part, 2)
    return Failure(2 * own**2 * t_ce * t_ge + common, 2 * own * own_du * t_ce + part.beta * du)


def _one_of_two_d(part: Subsystem) -> Failure:
    """Double failures and common causes get no credit for comparison; a failed switch-over spoils it all."""
    alone = part.rates.without_comparison()
    dd, du, sd = alone.lambda_dd_per_h, alone.lambda_du_per_h, alone.lambda_s_per_h * alone.dc
    own_du = (1 - part.beta) * du
    t_ce = _down_h(part, 2, du, dd + sd)
    double = 2 * own_du * (own_du + (1 - part.beta_d) * dd + sd) * t_ce
    switch_over = 2 * (1 - part.k) * part.rates.lambda_dd_per_h
    common = part.beta * du
    return Failure(
        double * _hidden_h(part, 3) + switch_over * t_ce + common * _hidden_h(part, 2),
        double + switch_over + common,
    )
