"""A system's result in one sentence."""

import math
from collections.abc import Callable
from functools import partial

from failfit.models.core.phrases import span
from failfit.models.core.quantities import timed
from failfit.models.core.results import Estimate, Verdict
from failfit.models.core.tails import Tails, within
from failfit.models.core.wording import number, percent
from failfit.models.systems.results import StructureComparison


def chance_in_words(probability: float) -> str:
    return percent(probability) if probability >= 1e-4 else number(probability)


def _with_interval(estimate: Estimate, style: Callable[[float], str], confidence: float) -> str:
    if estimate.value is None:
        return "unbounded"
    if estimate.lower == estimate.upper:
        return style(estimate.value)
    ends = span(estimate, style, from_zero=estimate.upper is None)
    return f"{style(estimate.value)} ({ends}, {percent(confidence)} credible)"


def estimated(
    probability: Estimate | None,
    mttf: Estimate | None,
    time: float | None,
    culprit: str | None,
    confidence: float,
    unit: str | None,
) -> Verdict:
    clauses = []
    if probability:
        by = f" {'within' if unit else 'by time'} {timed(time, unit, 6)}" if time else ""
        clauses.append(
            f"the system fails{by} with a probability of {_with_interval(probability, chance_in_words, confidence)}"
        )
    if mttf:
        whose = "its" if probability else "the system's"
        clauses.append(f"{whose} mean time to failure is {_with_interval(mttf, partial(timed, unit=unit), confidence)}")
    text = ", and ".join(clauses) + (f"; {culprit} contributes most" if culprit else "")
    return Verdict("estimate", f"{text[0].upper()}{text[1:]}.")


def compared(comparison: StructureComparison, confidence: float) -> Verdict:
    """A winner must be one under the prior that favours it least, as in Fisher's test."""
    tail = Tails.of(confidence).below
    a, b = (chance_in_words(each.value or 0) for each in (comparison.a, comparison.b))
    known = comparison.a.exact and comparison.b.exact
    for code, miss, text in (
        ("a_better", 1 - comparison.posterior_at_least, "The structure (A) is better than the alternative (B)"),
        ("b_better", comparison.posterior_at_most, "The alternative (B) is better than the structure (A)"),
    ):
        if within(miss, tail):
            odds = percent(math.floor(min(1 - miss, 0.99) * 100 + 1e-9) / 100)
            sure = "" if known else f", and is the better with a probability of at least {odds}"
            first, second = (a, b) if code == "a_better" else (b, a)
            return Verdict(code, f"{text}: it fails with {first} against {second}{sure}.")
    if known:
        return Verdict("no_difference_shown", f"Both structures fail with a probability of {a}.")
    least, most = (percent(chance, 2) for chance in (comparison.posterior_at_least, comparison.posterior_at_most))
    return Verdict(
        "no_difference_shown",
        f"The evidence on the parts does not show which is better: the structure (A) fails with {a} and the "
        f"alternative (B) with {b}, and A is the better with a probability of {least} to {most}, as priors vary.",
    )
