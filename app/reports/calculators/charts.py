"""An answer's charts, with axes in the question's terms. Each takes the request or None, the result and its phrases."""

from collections.abc import Callable, Mapping
from itertools import accumulate
from typing import Any

from failfit.app.reports.calculators.figures import gave_fit
from failfit.app.reports.calculators.labels import SMALLEST_PERCENT, unmarked
from failfit.app.reports.calculators.sketches import tree_chart
from failfit.app.reports.charts.intervals import intervals_chart
from failfit.app.reports.charts.layers import BLUE, GREY, INK, VERMILION, Axis, Plot, Values
from failfit.app.reports.charts.pareto import pareto_chart
from failfit.app.reports.page import Chart
from failfit.models.core.phrases import Phrases
from failfit.models.core.quantities import per
from failfit.models.core.results import Curve, thinned
from failfit.models.core.wording import percent

_MOST_BARS, _MOST_LOTS = 15, 40
_SPAN_FOR_LOG = 1_000


def _titled(words: str, say: Phrases) -> tuple[str, bool]:
    """An axis's title from marked words, and whether it is in percent."""
    mark, title = unmarked(words)
    unit = {"@": say.unit, "/": per(say.unit).strip()}.get(mark)
    return f"{title} ({unit})" if unit else title, mark == "%"


def _plot(
    say: Phrases,
    titles: tuple[str, str],
    x: Values,
    lines: Mapping[str, Values | None],
    *marks: float | None,
    **how: Any,
) -> Plot:
    """Over the range of `x` and of the `marks`, which are upright lines. `how` may have a `band` and `steps`."""
    drawn, marked = {name: y for name, y in lines.items() if y}, [mark for mark in marks if mark is not None]
    seen = [at for at in x if at is not None]
    low, high = min(seen, default=0.0), max(seen, default=1.0)
    near = [mark for mark in marked if abs(mark - (low + high) / 2) < 3 * (high - low)]
    low = 0.0 if 0 < low < high / 10 and not titles[0].endswith("MTBF") else low
    low, high = min([low, *near]), max([high, *near])
    (x_title, x_percent), (y_title, y_percent), band = _titled(titles[0], say), _titled(titles[1], say), how.get("band")
    values = [value for y in drawn.values() for value in y if value is not None] or [1.0]
    log = titles[1] in ("@MTBF", "/Failure rate") and 0 < _SPAN_FOR_LOG * min(values) < max(values)
    plot = Plot(
        Axis(x_title, low, high + (high - low) / 50 * (high in near), percent=x_percent),
        Axis.over(
            y_title,
            values,
            band.upper[-1:] if band else (),
            log=log,
            percent=y_percent and max(values) > SMALLEST_PERCENT,
        ),
    )
    if band:
        plot.band(BLUE, band)
    for (name, y), colour in zip(drawn.items(), (BLUE, VERMILION), strict=False):
        plot.line(name, colour, x, y, dashed=colour != BLUE, steps=how.get("steps", False))
    for mark in near:
        plot.rule(mark)
    return plot


def _course(
    say: Phrases,
    name: str,
    title: str,
    curve: Any,
    titles: tuple[str, str],
    mark: float | None = None,
    seen: Any = None,
) -> list[Chart]:
    """Of a result's `Line` or `Curve`, if it has one. `seen` are the x and y of points to set beside it."""
    if not (curve and curve.x):
        return []
    band = curve if isinstance(curve, Curve) and curve.lower != curve.upper else None
    lines = {"The model" if seen else unmarked(titles[1])[1]: curve.value}
    plot = _plot(say, titles, curve.x, lines, mark, band=band, steps=getattr(curve, "steps", False))
    if seen:
        plot.points("Seen", INK, *seen)
    caption = "The band is the interval, point by point. " * bool(
        band
    ) + "The upright line is the time asked for." * bool(mark)
    return [Chart(name, title, caption.strip(), plot.spec())]


def _posterior(asked: Any, found: Any, say: Phrases) -> list[Chart]:
    limit, charts = asked and asked.limit, []
    what = "%Failure probability" if found.probability else "Failure rate"
    if found.density.x:
        lines = {"After the data": found.density.posterior, "Before the data (prior)": found.density.prior}
        caption = "The answer is the share of the area that lies left of the limit." * (limit is not None)
        spec = _plot(say, (what, "Density"), found.density.x, lines, limit).spec()
        charts.append(Chart("density", "What to believe" + " of the lots’ mean" * bool(found.groups), caption, spec))
    if found.groups and len(found.groups) <= _MOST_LOTS:
        rows = [(lot.name or "A new lot", lot.probability or lot.rate) for lot in (*found.groups, found.new_group)]
        title, shares = _titled(what, say)
        spec = intervals_chart(rows, title, percent=shares, reference=limit)
        caption = "Each lot is judged in the light of the others." + " The dashed line is the limit." * bool(limit)
        charts.insert(0, Chart("groups", "Lot by lot", caption, spec))
    return charts


def _tolerance(asked: Any, found: Any, say: Phrases) -> list[Chart]:
    if not (found.density and found.density.x):
        return []
    limits = (asked.lower, asked.upper) if asked else ()
    spec = _plot(say, ("Sum", "Density"), found.density.x, {"The sum": found.density.value}, *limits).spec()
    return [
        Chart("density", "How the sum scatters", "Upright lines are the limits, if they are near." * bool(asked), spec)
    ]


def _plan(_asked: Any, found: Any, say: Phrases) -> list[Chart]:
    if not (curve := found.operating_characteristic) or not found.limit:
        return _course(
            say, "planning_curve", "The planned growth", found.planning_curve, ("@Test time", "@Planned MTBF")
        )
    truth, length = ("%True reliability", "Trials") if found.trials else ("@True MTBF", "@Test time")

    def stated(level: float) -> float | None:
        return (
            1 - level
            if found.trials
            else 1 / level
            if level >= min(found.design_value, found.limit / 2) / 2.5
            else None
        )

    def over_truths(name: str, title: str, y_title: str, y: Values) -> Chart:
        lines, marks = {unmarked(y_title)[1]: y}, map(stated, (found.limit, found.design_value))
        spec = _plot(say, (truth, y_title), list(map(stated, curve.x)), lines, *marks).spec()
        return Chart(name, title, "The upright lines are a product at the limit and a good one.", spec)

    charts = [over_truths("operating_characteristic", "Which products pass", "%Chance of passing", curve.acceptance)]
    if not (ends := found.boundaries):
        return charts
    lines = {"Accept": ends.accept, "Reject": ends.reject}
    spec = _plot(say, (f"{length} so far", "Failures so far"), ends.x, lines, steps=True).spec()
    mean = over_truths(
        "expected_length", "How long the test takes", f"{length} on average", found.expected_length.value
    )
    return [Chart("boundaries", "When to stop", ends.caption, spec), *charts, mean]


def _growth(asked: Any, found: Any, say: Phrases) -> list[Chart]:
    if not (curves := found.curves):
        return []
    log = asked and asked.log
    times = log.times[thinned(log.times.size)] if log and log.kind != "fleet" else None
    seen = None if times is None else (times.tolist(), log.failures_by(times).tolist())
    return [
        *_course(say, "curves-mtbf", "The MTBF by this model", curves.mtbf, ("@Time", "@MTBF")),
        *_course(
            say,
            "curves-cumulative_failures",
            "The fit",
            curves.cumulative_failures,
            ("@Time", "Failures so far"),
            seen=seen,
        ),
    ]


def _forecast(_asked: Any, found: Any, say: Phrases) -> list[Chart]:
    titles = "@Wait", "%Chance of no failure yet"
    return _course(say, "survival_curve", "The wait", found.survival_curve, titles, found.mission_time)


def _ageing(found: Any, say: Phrases, clock: str, mission: float | None) -> list[Chart]:
    reliability, hazard = (getattr(found.curves, name, None) for name in ("reliability", "hazard"))
    return [
        *_course(say, "curves-reliability", "Chance of no failure", reliability, (clock, "%Reliability"), mission),
        *_course(say, "curves-hazard", "Failure rate of the survivors (hazard)", hazard, (clock, "/Failure rate")),
    ]


def _life(_asked: Any, found: Any, say: Phrases) -> list[Chart]:
    """Fitted lives have the report's charts."""
    return [] if found.probability_plot else _ageing(found, say, "@Age", found.mission_time)


def _availability(_asked: Any, found: Any, say: Phrases) -> list[Chart]:
    down, titles = found.curves and found.curves.unavailability, ("@Time from the start", "%Chance of being down")
    return _course(say, "curves-unavailability", "Chance of being down", down, titles) + _ageing(
        found, say, titles[0], None
    )


def _capacity(asked: Any, found: Any, say: Phrases) -> list[Chart]:
    curve, demand = found.chance_of_at_least, asked and asked.demand
    titles = "Capacity", "%Chance of at least this much"
    spec = _plot(say, titles, curve.x, {titles[1][1:]: curve.value}, demand, steps=True).spec()
    return [
        Chart("chance_of_at_least", "What the units deliver", "The upright line is the demand." * bool(demand), spec)
    ]


def _queue(_asked: Any, found: Any, say: Phrases) -> list[Chart]:
    return _course(say, "waiting_time", "The wait", found.waiting_time, ("@Wait", "%Chance of waiting longer"))


def _compare(asked: Any, found: Any, _say: Phrases) -> list[Chart]:
    rows = [((asked and asked.a.name) or "A", found.a), ((asked and asked.b.name) or "B", found.b)]
    spec = intervals_chart(
        rows, f"Failure {'probability' if found.odds_ratio else 'rate'}", percent=bool(found.odds_ratio)
    )
    return [Chart("intervals", "Side by side", "Intervals may overlap although the designs differ.", spec)]


def _decision(asked: Any, found: Any, _say: Phrases) -> list[Chart]:
    passed_over = {(choice.node, choice.option) for choice in found.choices if not choice.best}
    best = {(choice.node, choice.option) for choice in found.choices} - passed_over
    return [tree_chart(asked.model_dump()["nodes"], best)] if asked else []


def _parts(asked: Any, found: Any, say: Phrases) -> list[Chart]:
    shares = [(part.name, part.share, BLUE) for part in found.parts[:_MOST_BARS]]
    if rest := found.parts[_MOST_BARS:]:
        shares.append((f"{len(rest):,} more", sum(part.share for part in rest), GREY))
    whole, title = found.rate.value, _titled("/Failure rate", say)[0]
    whole, title = (1e9 * whole, "Failure rate (FIT)") if gave_fit(asked) else (whole, title)
    bars = [
        (name, share * whole, percent(share, 2), colour, so_far)
        for (name, share, colour), so_far in zip(shares, accumulate(each[1] for each in shares), strict=True)
    ]
    return [Chart("pareto", "What adds most", "Beside each bar is its share of the whole.", pareto_chart(bars, title))]


CHARTS: dict[str, Callable[[Any, Any, Phrases], list[Chart]]] = {
    "posterior": _posterior,
    "tolerance": _tolerance,
    "plan": _plan,
    "growth": _growth,
    "forecast": _forecast,
    "life": _life,
    "system": lambda _asked, found, say: _ageing(found, say, "@Time", found.time),
    "availability": _availability,
    "capacity": _capacity,
    "queue": _queue,
    "compare": _compare,
    "decision": _decision,
    "parts": _parts,
}
