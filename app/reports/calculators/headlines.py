"""The sentence that answers an analysis's question, where its result has no verdict or one on something else.

Each takes the request or None, the result and its phrases.
"""

from collections.abc import Callable
from typing import Any

from failfit.models.core.phrases import Phrases, span
from failfit.models.core.quantities import per
from failfit.models.core.results import Estimate, has_interval
from failfit.models.core.wording import count, number, percent


def _time(estimate: Estimate, say: Phrases) -> str:
    return say.about(estimate) if has_interval(estimate) else f"about {say.time(estimate.value or 0)}"


def _probability(asked: Any, found: Any, say: Phrases) -> str:
    seen = f"With {count(asked.failures, 'failure')} in {count(asked.trials, 'trial')}, the" if asked else "The"
    bounds = say.interval(found.probability, percent)
    size = bounds if found.probability.value in (0, 1) else f"about {percent(found.probability.value)} ({bounds})"
    return f"{seen} chance that {'one' if asked else 'a trial'} fails is {size}."


def _rate(asked: Any, found: Any, say: Phrases) -> str:
    if not (found.rate.value or found.mtbf.lower):
        return "Without a failure, only an upper bound on the failure rate can be given. Ask for that."
    rate = f"about {number(found.rate.value)}" if found.rate.value else span(found.rate)
    seen = f"With {count(asked.failures, 'failure')} in {say.time(asked.exposure)}, the" if asked else "The"
    return f"{seen} MTBF is {say.about(found.mtbf)}, and the failure rate {rate}{per(say.unit)}."


def _posterior(asked: Any, found: Any, say: Phrases) -> str:
    estimate, what, style = (
        (found.probability, "probability", percent) if found.probability else (found.rate, "rate", number)
    )
    subject = f"the {'lots’ mean ' if found.groups else ''}failure {what}"
    within = f"with probability {percent(say.confidence)} it is {span(estimate, style)}"
    size = f"about {style(estimate.value)}; {within}" if estimate.value is not None else f"not settled; {within}"
    if found.below_limit is None:
        return f"Given the prior and the data, {subject} is {size}. Give a limit for the chance of being below it."
    chance = "over 99.99 %" if found.below_limit > 0.9999 else percent(found.below_limit)
    limit = style(asked.limit) if asked else "the limit"
    new = f", and that a new lot’s is, {percent(found.new_group.below_limit)}" if found.new_group else ""
    return (
        f"The chance that {subject} is below {limit} is {chance}{new}. The {'mean' if new else what} itself is {size}."
    )


def _growth(_asked: Any, found: Any, say: Phrases) -> str:
    from failfit.models.growth_models.catalogue import MODELS

    model = f"the model {MODELS[found.model].title}"
    if found.mtbf is None:
        return f"No MTBF can be given by {model}. {' '.join(found.notes[:1])}"
    bounded = found.mtbf.value is not None or found.mtbf.lower
    text = f"By {model}, the MTBF at the end is {_time(found.mtbf, say) if bounded else 'unbounded'}"
    curve = found.curves and found.curves.mtbf
    if found.status == "no_growth":
        text += ", and the model finds no growth"
    elif curve and curve.x and found.model != "constant":
        at = next(place for place, time in enumerate(curve.x) if time >= curve.x[-1] / 4)
        text += f"; at {say.time(curve.x[at])} it was about {number(curve.value[at])}" if curve.value[at] else ""
    return f"{text}. {found.time_to_target.verdict.text}" if found.time_to_target else f"{text}."


def _forecast(_asked: Any, found: Any, say: Phrases) -> str:
    wait = found.next_failure
    if wait.value is None:
        text = "More likely than not, no further failure comes."
    else:
        text = f"The next failure is as likely to come within {say.time(wait.value)} as later"
        text += f"; with probability {percent(say.confidence)} the wait is {span(wait)}." if has_interval(wait) else "."
    if found.survival is not None:
        text += f" The chance of none in {say.time(found.mission_time)} is {percent(found.survival)}."
    return text


HEADLINES: dict[str, Callable[[Any, Any, Phrases], str]] = {
    "probability": _probability,
    "rate": _rate,
    "posterior": _posterior,
    "growth": _growth,
    "forecast": _forecast,
}
