"""What each calculator asks first, and in which words. An analysis that is not listed gets a form all the same."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from failfit.app.fields import TextField
from failfit.app.reports.calculations import title_of


@dataclass(frozen=True)
class Way:
    """One way to put a question. `asks` are in view, and those with a `*` needed.

    `more`, and the options that no way names, are folded away.
    """

    title: str
    asks: str
    more: str = ""
    example: Mapping[str, Any] | None = None
    """Without one, that of the analysis."""


FOR_SCRIPTS = {
    "plan": "max_rate max_probability design_value",
    "growth": "bounds curves goodness_of_fit",
    "forecast": "curves",
}
"""Options that a form shows only where a link has them."""

_RISKS = "max_producer_risk sequential truncate_at"
_CREWS = "crews spares after_failure"
_SAMPLING = "hyperprior draws chains seed"
_QUEUE = "servers max_wait_probability waiting_room max_loss_probability unit", "max_mean_wait"
_CREWED = {"mean_gap": 12, "mean_service": 20, "max_wait_probability": 0.1, "unit": "hours"}
_COUNTED = {"times": [100, 200, 300, 400, 500, 600], "counts": [14, 9, 7, 4, 4, 2]}
_TIMED = {"times": [3, 33, 146, 227, 342, 351, 353, 444, 556, 571, 709, 759]}
_GROWING = {"failures": 25, "exposure": 3000, "alpha": 0.35, "target_mtbf": 300}
_PLANNED = {"initial_mtbf": 48, "initial_time": 500, "growth_rate": 0.3, "target_mtbf": 150}
_STATES = {
    "states": {"new": "up", "worn": "up", "failed": "down"},
    "rates": {"new": {"worn": 0.002}, "worn": {"failed": 0.01, "new": 0.02}, "failed": {"new": 0.1}},
    "start": "new",
}
_LOTS = [
    {"name": name, "failures": failures, "trials": 200} for name, failures in zip("ABCD", (1, 4, 2, 7), strict=True)
]
_ALARM = {
    "alarm": {"choose": {"repair at once": {"loss": 7}, "wait": {"then": "wait"}}},
    "wait": {"chance": {"leak": {"probability": 0.05, "then": "leak"}, "harmless": {}}},
    "leak": {"choose": {"shut down": {"loss": 100}, "patch": {"loss": 80}}},
}
_WEIBULL = {"weibull": {"shape": 2, "scale": 5000}}
_AGES = {
    "times": [410, 620, 790, 960, 1500],
    "events": [1, 1, 1, 1, 0],
    "quantity": [1, 1, 1, 1, 4],
    "mission_time": 500,
}
_FITTING = "model method shape ages_are age_step acceleration use_stress stress_unit period periods shipments warranty"
_COVER = "period units allowed_failures confidence"
WAYS = {
    "rate": [Way("", "failures exposure unit confidence")],
    "plan": [
        Way(
            "Show an MTBF",
            "mtbf_to_show* unit allowed_failures confidence",
            f"good_mtbf {_RISKS}",
            {"mtbf_to_show": 2000, "unit": "hours"},
        ),
        Way("Show a reliability", "reliability_to_show* allowed_failures confidence", f"good_reliability {_RISKS}"),
        Way(
            "Show a life (Weibull)",
            "reliability_to_show* mission_time* shape* unit test_time units allowed_failures confidence",
            "good_reliability max_producer_risk",
            {"reliability_to_show": 0.9, "mission_time": 1000, "shape": 2, "test_time": 1500},
        ),
        Way("Grow to a target", "failures* exposure* alpha* target_mtbf* unit confidence", example=_GROWING),
        Way("Plan the growth", "initial_mtbf* initial_time* growth_rate* unit target_mtbf test_time", example=_PLANNED),
    ],
    "availability": [
        Way(
            "From MTBF and MTTR", "mtbf* mttr parts need time unit", _CREWS, {"mtbf": 1000, "mttr": 10, "unit": "hours"}
        ),
        Way("From rates", "rate* repair_rate parts need time unit", _CREWS),
        Way("From states", "states* rates* start time unit", example=_STATES),
    ],
    "posterior": [
        Way("Pass or fail", "failures* trials* limit prior confidence"),
        Way(
            "A rate",
            "failures* exposure* limit prior confidence",
            "",
            {"failures": 2, "exposure": 9000, "limit": 0.0005},
        ),
        Way("Several lots", "groups* limit confidence", _SAMPLING, {"groups": _LOTS, "limit": 0.03}),
    ],
    "growth": [
        Way("Times between failures", "intervals* end model target_mtbf unit confidence"),
        Way("Running totals", "times* counts end model target_mtbf unit confidence", example=_COUNTED),
    ],
    "forecast": [
        Way("Times between failures", "intervals* end mission_time unit confidence"),
        Way("Running totals", "times* end mission_time unit confidence", example=_TIMED),
    ],
    "life": [
        Way("From ages", "times* mission_time unit confidence", _FITTING, _AGES),
        Way("From a pasted table", "table* mission_time unit confidence", _FITTING),
        Way("From a known distribution", "distribution* mission_time unit", example={"distribution": _WEIBULL}),
    ],
    "warranty": [
        Way("From a rate", f"rate* {_COVER}"),
        Way(
            "From failures seen",
            f"failures* exposure* {_COVER}",
            example={"failures": 6, "exposure": 40, "period": 2, "units": 10, "allowed_failures": 5},
        ),
        Way(
            "From a life",
            f"distribution* {_COVER}",
            example={"distribution": _WEIBULL, "period": 1000, "units": 100, "allowed_failures": 6},
        ),
    ],
    "queue": [
        Way("From times", f"mean_gap* mean_service* {_QUEUE[0]}", _QUEUE[1], _CREWED),
        Way("From rates", f"arrival_rate* service_rate* {_QUEUE[0]}", _QUEUE[1]),
    ],
    "parts": [Way("", "parts time unit confidence")],
    "system": [Way("", "components structure time unit confidence", "types common_causes")],
    "diversity": [Way("", "names results confidence")],
    "decision": [Way("", "nodes", example={"nodes": _ALARM})],
    "capacity": [Way("", "units demand time")],
}


@dataclass(frozen=True)
class Rows:
    """How an option's table differs from the plain one. `usual` names the columns that are in view while empty."""

    hint: str
    usual: str = ""
    names: tuple[str, ...] = ("Name",)
    choices: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)


_KNOWN = "Give each one of: a failure probability, a failure rate, or failures with their operating time."
TABLES = {
    "system.components": Rows(
        f"{_KNOWN} Life distributions are among the further columns.", "probability rate failures exposure"
    ),
    "system.types": Rows(
        "What is known of a type of part, where several parts rest on one test.", "rate failures exposure"
    ),
    "system.structure": Rows("What must work (series, parallel, vote, standby), or a fault tree (OR, AND)."),
    "system.alternative": Rows("A second structure (B) to compare with the first (A)."),
    "system.common_causes": Rows("Events that fail several parts at once."),
    "capacity.units": Rows("For part loads, repeat the name in a row for each state.", "capacity probability count"),
    "availability.states": Rows("", names=("State",), choices={"": {"up": "Up", "down": "Down"}}),
    "availability.rates": Rows("A row for each way of passing from one state to another.", names=("From", "To")),
    "decision.nodes": Rows("The top row names the question. The rows inside a row are its options or its events."),
    "tolerance.parts": Rows(
        "Give each part a mean and SD, or a range. A weight of −1 subtracts it.",
        "normal.mean normal.sd uniform.lower uniform.upper weight",
    ),
    "diversity.results": Rows(
        "A row for each result. Part the names by commas, and write “none” if all passed.", "cases failed"
    ),
    "posterior.groups": Rows("Each with its failures, and its trials or its operating time."),
    "growth.prior": Rows("For the method bayes: the range that holds each parameter with 90 %.", names=("Parameter",)),
    "life.times": Rows(
        "A row for each unit, or for several of one age.",
        "times events quantity",
        choices={"events": {1: "Failed", 0: "Still working"}},
    ),
    "parts.parts": Rows(
        "A row for each part, or for each of its failure modes. Give a rate, or FIT, or failures and operating time.",
        "name quantity rate fit factors share effect",
    ),
    "diagnosis.tests": Rows(
        "Who tests whom, with the results if there are any.", choices={"failed": {True: "Failed", False: "Passed"}}
    ),
}
AGES = ("times", "events", "quantity", "groups", "lower", "entry", "modes", "stress")
"""The lists of `life` that make one table."""

# By the name of an option or a column, or with the analysis's name in front where it has its own meaning there.
_LABELS = {
    "exposure": "Operating time",
    "unit": "Unit of time",
    "bound": "Interval",
    "terminated": "Test stopped at",
    "intervals": "Times between failures",
    "times": "Running times",
    "counts": "Failures in each period",
    "end": "Total time observed",
    "alpha": "Growth rate",
    "bounds": "With intervals",
    "curves": "With curves",
    "at": "At waiting times",
    "probability": "Failure probability",
    "rate": "Failure rate",
    "fit": "FIT",
    "max_producer_risk": "Most risk to a good product",
    "truncate_at": "Stop at the latest after",
    "mtbf_to_show": "MTBF to show",
    "good_mtbf": "MTBF of a good product",
    "good_reliability": "Reliability of a good product",
    "prior.alpha": "Worth in failures",
    "prior.beta": "Worth in passes or time",
    "prior.lower": "At least",
    "prior.upper": "At most",
    "prior": "Prior belief",
    "hyperprior": "Belief about how lots vary",
    "normal.mean": "Mean",
    "normal.sd": "SD",
    "uniform.lower": "From",
    "uniform.upper": "To",
    "constant": "Fixed value",
    "report": "Report's ID",
    "group": "Report's group",
    "compare.a": "Design A",
    "compare.b": "Design B",
    "posterior.groups": "Lots",
    "life.times": "Ages",
    "life.times.times": "Age",
    "life.table": "Pasted table",
    "life.ages_are": "The ages are",
    "life.period": "Length of a period",
    "life.periods": "Periods to forecast",
    "life.use_stress": "Stress in use",
    "life.planned_cost": "Cost of a planned replacement",
    "life.failure_cost": "Cost of a failure",
    "plan.test_time": "Test time",
    "plan.exposure": "Test time so far",
    "plan.failures": "Failures so far",
    "initial_mtbf": "MTBF of the first phase",
    "initial_time": "Length of that phase",
    "max_rate": "Highest failure rate",
    "max_probability": "Highest failure probability",
    "design_value": "That of a good product",
    "availability.time": "Mission time",
    "parts.time": "Mission time",
    "weibull3": "Weibull with a threshold",
    "weibull3.shape": "Shape, with a threshold",
    "weibull3.scale": "Scale, with a threshold",
    "weibull3.threshold": "Threshold",
    "hjorth": "Hjorth (bathtub)",
    "loss_function": "Attitude to risk",
    "backtest_from": "Try forecasts from failure",
    "plan.units": "Or number of units",
    "shape": "Weibull shape",
    "life.events": "State",
    "life.groups": "Group",
    "life.lower": "Last seen working",
    "life.entry": "Watched from",
    "life.modes": "Cause",
    "system.components": "Parts",
    "system.structures": "Named groups",
    "system.time": "Mission time",
    "system.of": "Parts it fails",
    "system.beta": "Share of their failures",
    "availability.parts": "Equal parts",
    "availability.need": "Parts needed",
    "availability.states.": "Up or down",
    "availability.rates": "Transitions",
    "availability.rates.": "Rate",
    "capacity.states.*.capacity": "State's capacity",
    "capacity.states.*.probability": "State's probability",
    "decision.nodes": "Tree",
    "regret.survivable": "Largest damage survived",
    "tolerance.lower": "Lower limit",
    "tolerance.upper": "Upper limit",
    "warranty.period": "Warranty period",
    "diversity.names": "Names of the versions",
    "diversity.versions": "Number of versions",
    "diversity.failed": "Versions that failed",
    "diversity.failures": "Or how many failed",
    "mean_gap": "Mean time between requests",
    "mean_service": "Mean time to serve one",
    "servers": "Crews or spares",
    "max_wait_probability": "Most chance of waiting",
    "max_mean_wait": "Longest mean wait",
    "max_loss_probability": "Most share lost",
    "diagnosis.by": "Tester",
    "diagnosis.of": "Unit tested",
    "diagnosis.failed": "Result",
}
# Like the labels.
_HINTS = {
    "confidence": "Such as 90 %.",
    "limit": "The failure probability or rate to stay below.",
    "unit": "Such as hours. All times and rates share it.",
    "names": "One a line, those that never failed included.",
    "reliability_to_show": "Such as 95 %.",
    "plan.failures": "In the whole growth test.",
    "plan.exposure": "Over all units.",
    "plan.alpha": "Duane's alpha, such as 0.3.",
    "plan.target_mtbf": "The MTBF to reach.",
    "plan.initial_mtbf": "Its average over the phase.",
    "plan.initial_time": "The test time before the first fixes.",
    "plan.growth_rate": "Duane's alpha as planned, such as 0.3.",
    "plan.shape": "As known from like parts.",
    "plan.test_time": "Of each unit; or of a planned growth, instead of a target.",
    "warranty.failures": "Failures seen.",
    "warranty.confidence": "How surely the failures to allow for should suffice.",
    "queue.waiting_room": "The most requests that can wait; others are lost. 0 if none can, and empty if all can.",
    # A load, a damage or a size is no life.
    **{
        f"{analysis}.{name}": words
        for analysis in ("regret", "interference", "tolerance")
        for name, words in {
            "exponential.rate": "One over the mean.",
            "weibull.shape": "The higher, the less it scatters.",
            "weibull.scale": "63.2 % lie below this.",
            "lognormal.mu": "The mean of the natural logarithm.",
            "lognormal.sigma": "Its standard deviation.",
        }.items()
    },
}
CHOICES = {
    "mle": "maximum likelihood",
    "bayes": "Bayesian",
    "upper": "upper bound",
    "lower": "lower bound",
    "weibull3": "Weibull with a threshold",
}


def hint(analysis: str, field: TextField) -> str:
    return _HINTS.get(f"{analysis}.{field.name}", _HINTS.get(field.name, field.description))


def label(analysis: str, name: str, table: str = "") -> str:
    tried = (f"{analysis}.{table}.{name}", f"{analysis}.{name}", name)
    if found := next((_LABELS[each] for each in tried if each in _LABELS), None):
        return found
    whole, listed, part = name.partition(".*.")
    return f"{title_of(whole)} list: {label(analysis, part)}" if listed else title_of(name)
