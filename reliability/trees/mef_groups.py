"""Open-PSA's common-cause groups, as one basic event for each set of members that fails together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from fuzzysil.errors import InputError
from fuzzysil.reliability import common_cause
from fuzzysil.reliability.trees.laws import probability_at
from fuzzysil.reliability.trees.mef_expressions import Expressions
from fuzzysil.reliability.trees.mef_names import Scope, part_of
from fuzzysil.reliability.trees.model import Law
from fuzzysil.reliability.trees.xml_file import Element
from fuzzysil.wording import quoted

MAX_MEMBERS = 12  # where every set of them is an event


def causes(
    group: Element, members: Sequence[str], scope: Scope, expressions: Expressions
) -> Iterator[tuple[tuple[str, ...], float | Law]]:
    name, count = group.get("name"), len(members)
    if count < 2:
        raise group.error(f"the group {name!r} needs two members or more")
    total = expressions.chance(part_of(group, "distribution").only_child("expression"), scope, name)
    shares = _shares(group, count, scope, expressions)
    sizes = (1, count) if group.get("model") == "beta-factor" else range(1, count + 1)
    for size in sizes:
        share = shares[size - 1]
        chance = replace(total, factor=share) if isinstance(total, Law) else share * total
        yield from ((struck, chance) for struck in combinations(members, size))


def _shares(group: Element, count: int, scope: Scope, expressions: Expressions) -> tuple[float, ...]:
    name, model = group.get("name"), group.get("model")
    first_level = {"beta-factor": count, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}.get(model)
    if first_level is None:
        raise group.error(f"the model is beta-factor, MGL, alpha-factor or phi-factor, found {quoted(model)}")
    if model != "beta-factor" and count > MAX_MEMBERS:
        raise group.error(f"{model} takes {MAX_MEMBERS} members at most; {name!r} has {count}")
    factors = _factors(group, first_level, scope, expressions)
    try:
        if model == "beta-factor":
            if len(factors) != 1:
                raise InputError(f"beta-factor takes one factor, found {len(factors)}")
            return common_cause.beta_shares(count, factors[0])
        if model == "MGL":
            return common_cause.greek_shares(count, factors)
        return (common_cause.alpha_shares if model == "alpha-factor" else common_cause.phi_shares)(
            count, factors
        )
    except InputError as error:
        raise group.error(f"the group {name!r}: {error.cause}") from None


def _factors(group: Element, first_level: int, scope: Scope, expressions: Expressions) -> list[float]:
    holder = part_of(group, "factors", "factor")
    elements = holder.children if holder.tag == "factors" else [holder]
    levels = [str(first_level + place) for place in range(len(elements))]
    by_level = {
        element.attributes.get("level", level).strip(): element
        for element, level in zip(elements, levels, strict=True)
    }
    if group.get("model") != "beta-factor":
        if by_level.keys() != set(levels):
            raise holder.error(f"the factors of {group.get('name')!r} need the levels {', '.join(levels)}")
        elements = [by_level[level] for level in levels]
    chances = (expressions.chance(item.only_child("expression"), scope, "a factor") for item in elements)
    return [probability_at(chance, expressions.mission_time_h) for chance in chances]
