"""Assumptions that a function's claim leans on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fuzzysil.reliability import formulas, levels
from fuzzysil.reliability.assessment import structural_limits
from fuzzysil.reliability.function.model import SafetyFunction
from fuzzysil.reliability.function.ranges import Case
from fuzzysil.reliability.subsystem import Subsystem


def cautions(function: SafetyFunction, cases: Sequence[Case], sil: int) -> Iterator[str]:
    for place, stated in enumerate(function.parts):
        versions = [case[place] for case in cases]
        name = versions[0].name
        if (product := max(map(formulas.lambda_t, versions))) > formulas.MAX_LAMBDA_T:
            yield (
                f"λT of the {name} is {product:.2g}, above {formulas.MAX_LAMBDA_T}, where the formulas "
                "overstate the result; the other methods hold"
            )
        if stated.assumes_safe_rate and min(map(_sil_without_safe_failures, versions)) < sil:
            yield f"SIL {sil} rests on the assumption that λS = λD for the {name}; state its lambda_s"
        if any(part.on_one_die and part.beta < levels.BETA_ON_ONE_DIE for part in versions):
            yield f"the {name} share one die, for which a β below {levels.BETA_ON_ONE_DIE:.0%} needs evidence"
    if function.demand_mode != "low" and levels.sil_by_pfh(pfh := max(map(_pfh_if_late, cases))) < sil:
        yield (
            f"SIL {sil} rests on a detected failure after an undetected one being safe; "
            f"with late_detection_counts = true, PFH is {pfh:.2e} /h"
        )


def _sil_without_safe_failures(part: Subsystem) -> int:
    bare = part.with_rates(lambda rates: replace(rates, lambda_s_per_h=0.0))
    return min(limit.sil for limit in structural_limits(bare))


def _pfh_if_late(case: Case) -> float:
    """0 if it would change nothing."""
    late = sum(formulas.solve(replace(part, late_detection_counts=True)).pfh for part in case)
    return late if late > sum(formulas.solve(part).pfh for part in case) else 0.0
