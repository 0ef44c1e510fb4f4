"""The few figures under a calculator's sentence."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

from failfit.app.reports.calculators.labels import FIGURES, SMALLEST_PERCENT, unmarked
from failfit.app.reports.page import Figure
from failfit.models.core.phrases import Phrases, Style, scaled, span
from failfit.models.core.quantities import per, timed
from failfit.models.core.results import Estimate, has_interval, point
from failfit.models.core.units import SECONDS
from failfit.models.core.wording import listing, number, percent

Leading = dict[str, tuple[str, Any]]
"""By a field's path: its marked words, and its value."""
_MOST_NAMED = 4
_OF_BELIEF = ("posterior", "credible", "pooling", "bayes")


def _figure(words: str, item: Any, say: Phrases, predicted: bool) -> Figure:
    mark, name = unmarked(words)
    if isinstance(item, str | tuple):
        return Figure(name, item if isinstance(item, str) else listing(item) or "none")
    item = item if isinstance(item, Estimate) else point(item)
    style: Style = partial(number, digits=7 if mark == "=" else 3 if has_interval(item) else 4)
    if mark == "%" and not 0 < abs(item.value or item.upper or 0) < SMALLEST_PERCENT:
        style = percent
    item = scaled(item, 1e9) if mark == "#" else item
    unit = {"@": f" {say.unit}" if say.unit else "", "/": per(say.unit), "#": " FIT"}.get(mark, "")
    if not has_interval(item):
        return Figure(name, "unbounded" if item.value is None else style(item.value) + unit)
    belief = predicted or any(word in item.method for word in _OF_BELIEF)
    level = f"with probability {percent(say.confidence)}" if belief else f"at {say.level}{' (exact)' * item.exact}"
    # Without a failure, the bound is the answer: the estimate would promise perfection.
    if item.value is None or item.value == item.lower == 0 or (mark == "%" and item.value == item.upper == 1):
        bound = span(replace(item, upper=None) if item.value else item, style)
        return Figure(name, bound + unit * (bound != "no bound"), level)
    return Figure(name, style(item.value) + unit, f"{span(item, style, from_zero=True)} {level}")


def _compare(leading: Leading, asked: Any, found: Any) -> Leading:
    a, b = (asked and asked.a.name) or "A", (asked and asked.b.name) or "B"
    mark, what = ("%", "probability") if found.odds_ratio else ("/", "rate")
    names = {"a": f"Failure {what}: {a}", "b": f"Failure {what}: {b}", "difference": f"{a} less {b}"}
    return {path: (mark + names[path], item) for path, (_, item) in leading.items()}


def _plan(leading: Leading, asked: Any, found: Any) -> Leading:
    """Times are rounded up, as in the sentence."""
    from failfit.models.rates.planning import enough_time

    if found.boundaries:
        longest = {"trials": "Most trials", "exposure": "@Longest test", "allowed_failures": "Failures allowed by then"}
        return {path: (longest.get(path, words), item) for path, (words, item) in leading.items()}
    if found.test_time:
        each = found.test_time if asked and asked.test_time else enough_time(found.test_time)
        return leading | {"trials": ("Units", found.trials), "test_time": (leading["test_time"][0], each)}
    if found.verdict.code == "reached":  # at a time that is past, and was never seen
        return {"additional_exposure": leading["additional_exposure"]}
    if found.exposure and found.limit:
        return leading | {"exposure": (leading["exposure"][0], enough_time(found.exposure))}
    return leading


def _life(leading: Leading, _asked: Any, found: Any) -> Leading:
    """Groups that are compared lead with their own lives, since a life of all together is no unit's."""
    if not 1 < len(found.groups) <= _MOST_NAMED:
        together = ", all groups together" * bool(found.groups)
        return {path: (words + together, item) for path, (words, item) in leading.items()}
    return {
        f"groups.{group.name}.{field}": (f"{FIGURES['life'][field]}: {group.name}", item)
        for field in ("b10", "reliability" if found.mission_time else "median_life")
        for group in found.groups
        if (item := getattr(group, field))
    }


def _availability(leading: Leading, _asked: Any, found: Any) -> Leading:
    if not found.mtbf:
        return {"mttf": ("@Mean time to failure", found.mttf)} | leading
    down = found.unavailability.value * SECONDS["years"]
    unit = next((unit for unit in ("hours", "minutes") if down >= SECONDS[unit]), "seconds")
    yearly = "Down in a year of constant use", timed(down / SECONDS[unit], unit)
    return {"availability": leading["availability"], "": yearly} | leading


def _warranty(leading: Leading, _asked: Any, found: Any) -> Leading:
    plain = () if found.predictive_probability is None else ("probability", "failures_to_allow")
    return {path: each for path, each in leading.items() if path not in plain}


def _parts(leading: Leading, asked: Any, found: Any) -> Leading:
    mark = "#" if gave_fit(asked) else "/"
    effects = found.effects if len(found.effects) <= _MOST_NAMED else ()
    by_effect = {f"effects.{each.name}": (f"{mark}With the effect “{each.name}”", each.rate) for each in effects}
    return {"rate": (f"{mark}Failure rate", found.rate)} | by_effect | {p: e for p, e in leading.items() if p != "rate"}


def _queue(leading: Leading, _asked: Any, found: Any) -> Leading:
    idle = {None: "loss", 0: "wait"}.get(found.waiting_room)
    return {path: each for path, each in leading.items() if not (idle and idle in path)}


def _diagnosis(leading: Leading, _asked: Any, found: Any) -> Leading:
    """Tests that can locate nothing clear no unit either."""
    return leading if found.tolerates else {"tolerates": leading["tolerates"]}


def gave_fit(asked: Any) -> bool:
    """Of a request for `parts`, or None."""
    return bool(asked) and any(row.fit is not None for row in asked.parts)


_ADJUSTED: dict[str, Callable[[Leading, Any, Any], Leading]] = {
    "compare": _compare,
    "plan": _plan,
    "life": _life,
    "availability": _availability,
    "warranty": _warranty,
    "parts": _parts,
    "queue": _queue,
    "diagnosis": _diagnosis,
}


def leading_figures(analysis: str, asked: Any, found: Any) -> Leading:
    items = {
        path: reduce(lambda whole, name: whole and getattr(whole, name), path.split("."), found)
        for path in FIGURES[analysis]
    }
    leading = {path: (FIGURES[analysis][path], item) for path, item in items.items() if item is not None}
    return _ADJUSTED[analysis](leading, asked, found) if analysis in _ADJUSTED else leading


def figures_of(analysis: str, leading: Leading, say: Phrases) -> list[Figure]:
    return [_figure(words, item, say, analysis == "forecast") for words, item in leading.values()]
