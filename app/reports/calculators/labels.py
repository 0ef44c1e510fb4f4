"""What each answer shows first, and the plain words for its other fields.

A mark in front of the words says what the number is: `%` a fraction to show in percent, `@` a time, `/` a rate,
`#` a rate to show in FIT, and `=` a size whose later digits matter.
"""

SMALLEST_PERCENT = 1e-6
"""A smaller chance reads better as a plain number."""


def unmarked(words: str) -> tuple[str, str]:
    return (words[0], words[1:]) if words.startswith(tuple("%@/#=")) else ("", words)


# For each analysis, its leading figures by the path of their field.
FIGURES = {
    "probability": {"probability": "%Failure probability", "reliability": "%Reliability"},
    "rate": {"mtbf": "@MTBF", "rate": "/Failure rate"},
    "posterior": {
        "below_limit": "%Chance of being below the limit",
        "new_group.below_limit": "%The same for a new lot",
        "probability": "%Failure probability",
        "rate": "Failure rate",
    },
    "compare": {"a": "A", "b": "B", "difference": "A less B"},
    "growth": {
        "mtbf": "@MTBF at the end",
        "time_to_target.time": "@Further time to the target",
        "faults_remaining": "Faults remaining",
    },
    "forecast": {"next_failure": "@Median wait", "survival": "%Chance of no failure"},
    "plan": {
        "trials": "Trials",
        "test_time": "@Test time of each",
        "exposure": "@Total test time",
        "additional_exposure": "@Further test time",
        "planned_mtbf": "@MTBF by then",
        "expected_failures": "Failures by then",
        "allowed_failures": "Failures allowed",
        "consumer_risk": "%Risk of passing a bad product",
        "producer_risk": "%Risk of failing a good one",
    },
    "life": {
        "b10": "@B10 life",
        "median_life": "@Median life",
        "mean_life": "@Mean life",
        "reliability": "%Reliability over the mission",
        "replacement.age": "@Cheapest age to replace at",
    },
    "system": {
        "probability": "%Failure probability",
        "comparison.b": "%The same for the alternative",
        "reliability": "%Reliability",
        "mttf": "@Mean time to failure",
    },
    "capacity": {
        "mean_capacity": "Mean capacity",
        "probability": "%Chance of falling short",
        "reliability": "%Chance of meeting the demand",
    },
    "availability": {
        "availability": "%Availability",
        "mtbf": "@MTBF of the system",
        "mttr": "@Mean time down",
        "at_time.reliability": "%Chance of no failure in the mission",
    },
    "decision": {
        "best": "Best option",
        "expected_loss": "Expected loss",
        "certainty_equivalent": "As bad as a sure loss of",
    },
    "regret": {"expected_regret": "Expected regret", "probability": "%Chance that a damage is fatal"},
    "interference": {"probability": "%Chance of overload", "reliability": "%Reliability"},
    "tolerance": {"probability": "%Outside the limits", "mean": "=Mean of the sum", "sd": "Its standard deviation"},
    "warranty": {
        "predictive_probability": "%Chance of more than allowed",
        "probability": "%Chance of more than allowed",
        "expected_failures": "Expected failures",
        "predictive_failures_to_allow": "Failures to allow for",
        "failures_to_allow": "Failures to allow for",
    },
    "diversity": {
        "both_fail": "%A pair fails together",
        "one_fails": "%One version fails",
        "two_of_three_fail": "%Two of three fail",
    },
    "parts": {"rate": "Failure rate", "mtbf": "@MTBF", "probability": "%Chance of a failure"},
    "queue": {
        "servers_needed": "Crews or spares needed",
        "loss_probability": "%Are lost",
        "wait_probability": "%Have to wait",
        "mean_wait": "@Mean wait, over all",
        "mean_wait_if_waiting": "@Mean wait of those that wait",
    },
    "diagnosis": {"faulty": "Faulty units", "tolerates": "Most that can be located"},
}

FOLDED = (
    "Scores",
    "Weights",
    "Backtest steps",
    "Candidates",
    "life: Groups",
    "Importance",
    "Fails first",
    "Further testing",
    "Priors",
)
"""The tables for specialists."""
METHODS = {
    "clopper-pearson": "Clopper-Pearson",
    "fractional-clopper-pearson": "Clopper-Pearson, with fractional counts",
    "poisson": "Poisson",
    "poisson-given-alpha": "Poisson, with the growth rate taken as known",
    "fay-feuer": "Fay and Feuer's",
    "crow": "Crow's",
    "melded": "melded bounds",
    "credible": "credible, over a range of priors",
    **dict.fromkeys(
        ("beta-posterior-equal-tailed", "gamma-posterior-equal-tailed", "posterior-mean-equal-tailed"),
        "credible, with equal tails",
    ),
}

_LEFT_TO_JSON = (
    "Method, Unit, Backtest thinned, Observed outlived, Observed on premise, Observed beyond, Observed doubt, "
    "Pooling misleads, Winner varies, Comparable, Stable, Time to target verdict, Goodness of fit method, "
    "Sampling priors mean probability, Sampling priors mean rate, Sampling priors alpha·beta/(alpha + beta), "
    "Sampling priors alpha, Waiting room, Loss probability, Wait probability, Mean wait"
)
_SHARES = (
    "Probability, Share, Share of variance, Criticality, Coverage, Unavailability, Reliability, Observed share failed, "
    "Observed reliability"
)
_TIMES = "Mission time, Time, Mean life, Median life, Horizon, Watched from, Observed age, Observed mean life, MTBF"

# By the label that a field's name gives, or with an analysis's name in front. An empty one leaves it to the JSON.
WORDS = {
    **dict.fromkeys(_LEFT_TO_JSON.split(", "), ""),
    **{name: f"%{name}" for name in _SHARES.split(", ")},
    **{name: f"@{name}" for name in _TIMES.split(", ")},
    **{f"{which} {part}": "" for which in ("Prior", "Posterior") for part in ("family", "lower", "upper")},
    "Rate": "/Failure rate",
    "fit: Rate": "#Failure rate",
    **{f"{scope}: Probability": "%Chance within the time" for scope in ("parts", "fit")},
    "Hazard": "/Hazard at that time",
    "Prior alpha": "Prior, in failures",
    "Prior beta": "Prior, in passes or time",
    "Posterior alpha": "Prior and data, in failures",
    "Posterior beta": "Prior and data, in passes or time",
    "Data alone": "From the data alone",
    "shares: Data alone": "%From the data alone",
    "shares: Probability": "%Failure probability",
    **{f"{scope}: Groups": "Lots" for scope in ("posterior", "shares")},
    "Below limit": "%Chance below the limit",
    "New group probability": "%Failure probability of a new lot",
    "New group rate": "Failure rate of a new lot",
    "Sampling chains": "Chains sampled",
    "Sampling draws": "Draws from each",
    "Sampling r hat": "Agreement of the chains (R-hat)",
    "Sampling effective sample size": "Effective sample size",
    "Sampling divergences": "Divergent steps",
    "Sampling healthy": "The sampling passed its checks",
    "P value two sided": "p-value, two-sided",
    "P value A better": "p-value, for A being better",
    "P value B better": "p-value, for B being better",
    "Posterior A better": "%Chance that A is better, from uniform priors",
    "To settle more A": "Further trials or time of A, to settle it",
    "To settle more B": "Further trials or time of B, to settle it",
    "To settle power": "%Chance that they do, if the difference is as seen",
    "MTBF last": "@MTBF before the last failure",
    "Parameters beta unbiased": "Parameter beta, without its bias",
    "Goodness of fit p value": "Goodness of fit, p-value",
    "Dispersion factor": "Scatter, as a multiple of Poisson's",
    "Dispersion p value": "Scatter, p-value",
    "Dispersion widened": "Intervals widened for scatter",
    "Scores": "How the models would have forecast this log",
    "Weights": "The models in the mixture",
    "Backtest steps": "How each past failure was forecast",
    "CDF": "%Chance of a shorter wait",
    "U distance": "Distance from calibration",
    "Fitted share": "%Share of steps fitted",
    "plan: Design value": "",
    "plan: Limit": "",
    "plan: Exposure": "",
    "Decisions": "When to accept and when to reject",
    "Accept from": "@Accept from",
    "Reject until": "@Reject if they came by",
    "Time to target target MTBF": "@Target MTBF",
    "Mean length at limit": "@Mean length of the test, at the limit",
    "Mean length at design value": "@Mean length of the test, for a good product",
    "B10": "@B10 life",
    "Observed b10": "@Observed B10 life",
    "Inspected": "Failures found by inspection",
    "Mean life to horizon": "@Mean life up to the horizon",
    "P value": "p-value",
    "life: Confidence": "",
    "life: Comparison A": "Group A",
    "life: Comparison B": "Group B",
    "Comparison failures": "Failures while both ran",
    "Comparison p value two sided": "Log-rank p-value, two-sided",
    "Comparison p value A better": "The same, for A being better",
    "Comparison p value B better": "The same, for B being better",
    "Comparison hazard ratio": "Hazard of A over that of B",
    "Oldest": "@Oldest age",
    "Candidates": "Distributions tried",
    "Cut set count": "Minimal cut sets",
    "Cut set sum": "%Sum of their probabilities",
    "Cut sets": "Failures that bring the system down",
    "Importance": "How much each part matters",
    "Fails first": "Which part fails first",
    "Further testing": "Where further testing helps most",
    "Narrowing": "%Share by which the interval narrows",
    "Priors": "Parts known from failures seen",
    "system: Value": "Failure rate or probability used",
    "Added failures": "Most failures that the prior adds",
    "system: Comparison A": "",
    "Comparison posterior A better": "%Chance that A is better",
    "Comparison posterior at least": "%The same, by the prior least in its favour",
    "Comparison posterior at most": "%The same, by the prior most in its favour",
    "Levels": "Each possible capacity",
    "At least": "%Chance of at least this",
    "Below": "%Chance of less",
    "Long run": "%Share of the time",
    "At time": "%Chance at the mission's end",
    "At time availability": "%Chance of being up at that time",
    "At time unavailability": "%Chance of being down at that time",
    "At time mean availability": "%Share of the time up until then",
    "At time mean unavailability": "%Share of the time down until then",
    "At time probability": "%Chance of a failure by then",
    "MTTF": "@Mean time to the first failure",
    "Failure frequency": "/How often the system fails",
    "Node": "Decision",
    "Below lower": "%Chance below the lower limit",
    "Above upper": "%Chance above the upper limit",
    "warranty: Probability": "%Chance of more, if the rate were just as seen",
    "warranty: Failures to allow": "Failures to allow for, if it were",
    "diversity: A": "Version",
    "diversity: B": "Other version",
    "Both fail": "%Both fail",
    "If independent": "%If they were independent",
    "Both if independent": "%A pair would fail, if independent",
    "Times independent": "Times as often as that",
    "Servers": "Crews or spares",
    "Mean waiting": "Mean number waiting",
    "Mean busy": "Mean number busy",
    "Mean present": "Mean number waiting or being served",
}
