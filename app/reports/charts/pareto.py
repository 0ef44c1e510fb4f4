"""Counts or rates by name as bars, the largest first."""

from collections.abc import Sequence

from failfit.app.reports.charts.intervals import BY_NAME, short_names
from failfit.app.reports.charts.layers import INK, Axis, Spec, framed


def pareto_chart(bars: Sequence[tuple[str, float, str, str, float]], title: str = "Failures") -> Spec:
    """Each bar has a name, an amount, the words beside it, a colour, and the share of the whole up to and with it."""
    x, names = Axis(title, 0, 1.35 * (max(bar[1] for bar in bars) or 1)), short_names([bar[0] for bar in bars])
    data = [
        {"place": place, "name": name, "value": seen, "words": words, "colour": colour, "so_far": so_far}
        for place, (name, (_, seen, words, colour, so_far)) in enumerate(zip(names, bars, strict=True))
    ]
    tooltip = [
        {"field": "name", "type": "nominal", "title": "Name"},
        x.tooltip("value"),
        Axis("With all above it", 0, 1, percent=True).tooltip("so_far"),
    ]
    shared, colour = {"y": BY_NAME, "x": x.encoding("value")}, {"field": "colour", "type": "nominal", "scale": None}
    text = {"type": "text", "align": "left", "dx": 6, "color": INK, "fontSize": 12}
    layers = [
        {"data": {"values": data}, "mark": {"type": "bar"}, "encoding": shared | {"color": colour, "tooltip": tooltip}},
        {"data": {"values": data}, "mark": text, "encoding": shared | {"text": {"field": "words"}}},
    ]
    return framed(layers, height=len(bars) * (28 if len(bars) < 12 else 18))
