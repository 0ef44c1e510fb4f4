"""The further testing that would show a requirement. An amount is given only after the gate has passed with it."""

from collections.abc import Sequence

from failfit.models.core.requirements import Requirement, fewest, least_extension, rounded_up
from failfit.models.core.tails import Tails
from failfit.models.lifetimes import distribution_free
from failfit.models.lifetimes.evidence import Evidence, Support
from failfit.models.lifetimes.population import Population

_MOST_NEW_UNITS = 2**24


def age_asked(population: Population, requirement: Requirement) -> float:
    return (population.question.mission_time or 0.0) if requirement.pass_fail else requirement.limit


def share_allowed(requirement: Requirement) -> float:
    """The chance of failing by the age asked. For a mean life it only says which ages count as observed."""
    return requirement.converted(requirement.limit) if requirement.pass_fail else 0.1


def support(evidence: Evidence, requirement: Requirement) -> Support:
    if requirement.pass_fail:
        return evidence.reliability(age_asked(evidence.population, requirement), share_allowed(requirement))
    return evidence.b10() if requirement.measure == "b10" else evidence.mean_life()


def meets(requirement: Requirement, bound: float) -> bool:
    """For a lower bound on the life or the reliability."""
    return requirement.shown_by(1 - bound if requirement.pass_fail else requirement.converted(bound))


def _shown(population: Population, requirement: Requirement) -> bool:
    return _surely_shown(population, requirement) or meets(
        requirement, support(Evidence(population), requirement).bound
    )


def _surely_shown(population: Population, requirement: Requirement) -> bool:
    """Without the help of a distribution that failfit picks, which further running may change or contradict."""
    if population.on_premise:
        return meets(requirement, support(Evidence(population), requirement).bound)
    if Evidence(population).unwatched(age_asked(population, requirement)):
        return False
    curve, tails = population.kaplan_meier, Tails.of(population.question.confidence, "upper")
    if requirement.pass_fail:
        at = distribution_free.reliability(curve, age_asked(population, requirement), tails)
        return meets(requirement, at.lower or 0.0)
    least = distribution_free.least_b10 if requirement.measure == "b10" else distribution_free.least_mean_life
    return meets(requirement, least(curve, tails))


def _least_running(populations: Sequence[Population], requirement: Requirement) -> float | None:
    # More time on the survivors can lower the bound of a distribution whose shape is estimated.
    if any(not each.sample.censored.size or (each.on_premise and not each.assumed_shape) for each in populations):
        return None

    def enough(more: float) -> bool:
        return all(_surely_shown(each.with_sample(each.sample.extended(more)), requirement) for each in populations)

    age = age_asked(populations[0], requirement)
    at_one_age = requirement.pass_fail or requirement.measure == "b10"
    if at_one_age and not any(each.on_premise for each in populations) and not enough(age):
        return None  # running past the age asked adds nothing
    oldest = max(each.sample.oldest for each in populations)
    more = least_extension(enough, max(oldest, age / 1000))
    gap = age - min(float(each.sample.censored_ages[0]) for each in populations)
    return rounded_up(gap) if more and gap > 0 and rounded_up(gap) < more and enough(rounded_up(gap)) else more


def more_running(everyone: Sequence[Population], short: Sequence[Population], requirement: Requirement) -> float | None:
    """The time without a failure on every unit still working, in the groups that pass as well."""
    for populations in (short, everyone):
        more = _least_running(populations, requirement)
        if more is None:
            break
        if all(_shown(each.with_sample(each.sample.extended(more)), requirement) for each in everyone):
            return more
    return None


def more_units(short: Sequence[Population], requirement: Requirement, age: float) -> int | None:
    """The new units, in each group that falls short, that would have to reach this age without a failure."""
    return fewest(
        lambda units: all(
            _surely_shown(each.with_sample(each.sample.joined_by(units, age)), requirement) for each in short
        ),
        _MOST_NEW_UNITS,
        growth=4,
    )
