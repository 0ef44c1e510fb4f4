"""The report on a log over time: one system's failure times, counts by period, or a fleet."""

from collections.abc import Iterator, Sequence

from failfit.app.reporting.document import LogSummary, Provenance, Recommendation, Report
from failfit.app.reporting.observed import observed
from failfit.app.reporting.options import ReportOptions
from failfit.app.reporting.phrases import Phrases
from failfit.app.reporting.recommendation import fits_poorly, recommend
from failfit.models.errors import InputError
from failfit.models.growth_models.catalogue import MODELS, fit_log
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.results import Fit, Trend
from failfit.models.growth_models.trend import trend as test_trend
from failfit.models.logs import GrowthLog
from failfit.models.progress import announce
from failfit.models.results import Estimate, Verdict
from failfit.models.wording import count, number

_FEW_FAILURES = 10
_RIVAL_AIC = 4.0
_ASSUMPTIONS = (
    "Use and test effort were alike throughout, so that one unit of time is as hard on the system as another.",
    "Every failure was logged once, and failures are independent of each other.",
)
_FLEET = "The systems are alike: at the same age, each has the same failure rate."


def _all_fits(log: GrowthLog, options: ReportOptions, settings: FitSettings) -> list[Fit]:
    """Every model by every method that needs nothing more than the log."""
    left_out = {"bayes"} | ({"fixed"} if options.alpha is None else set())
    wanted = [
        (model.name, method)
        for model in MODELS.values()
        for method, kinds in model.estimators.items()
        if log.kind in kinds and method not in left_out
    ]
    fits: list[Fit] = []
    for model, method in wanted:
        announce("Fitting models", len(fits) / len(wanted))
        fits.append(fit_log(log, model, method, settings))
    return fits


def _verdict(log: GrowthLog, trend: Trend, fit: Fit, mtbf: Estimate, say: Phrases) -> Verdict:
    failures = count(log.total_failures, "failure") if log.total_failures else "no failure"
    averaged = fit.model == "constant" or fit.status == "no_growth"
    level = f"the MTBF {'averaged over the log is' if averaged else 'is now'} {say.about(mtbf)}"
    text = {
        "improving": f"Reliability improved: failures became rarer, and {level}.",
        "deteriorating": f"Reliability got worse: failures became more frequent, and {level}.",
        "no_trend_shown": f"These {failures} do not show a trend either way, though one may exist; {level}.",
        "too_little_data": f"With {failures} in {say.time(log.total_exposure)}, a trend cannot be judged; {level}.",
    }[trend.code]
    return Verdict(trend.code, text)


def _cautions(log: GrowthLog, fits: Sequence[Fit], lead: Fit, say: Phrases) -> Iterator[str]:
    if 0 < log.total_failures < _FEW_FAILURES:
        yield f"With only {count(log.total_failures, 'failure')}, quote the interval rather than the single figure."
    if fits_poorly(lead):
        yield "The log departs from this model by more than chance explains, so take its interval as too narrow."
    if lead.dispersion and lead.dispersion.widened:
        yield "Failures come in bursts, more than chance explains; the intervals are widened for it."
    if lead.aic is None or lead.mtbf is None:
        return
    rivals = [
        fit.mtbf.value
        for fit in fits
        if fit.status == "ok"
        and fit.aic is not None
        and fit.aic < lead.aic + _RIVAL_AIC
        and fit.mtbf
        and fit.mtbf.value
    ]
    if rivals and (min(rivals) < (lead.mtbf.lower or 0) or max(rivals) > (lead.mtbf.upper or max(rivals))):
        yield (
            f"Models that fit about as well put the MTBF between {number(min(rivals))} and {say.time(max(rivals))}; "
            "the interval does not cover the choice of model."
        )


def _recommendation(chosen: Fit | None, fits: Sequence[Fit], trend: Trend) -> Recommendation:
    if chosen and chosen.mtbf:
        return Recommendation(chosen.model, chosen.method, "You chose this model.")
    own = recommend(fits, trend)
    if chosen:
        return Recommendation(own.model, own.method, f"The model you chose could not be fitted. {own.reason}")
    return own


def growth_report(log: GrowthLog, options: ReportOptions, summary: LogSummary, provenance: Provenance) -> Report:
    if options.method and not options.model:
        raise InputError("`method` says how to fit one model. Give `model` too.", option="model", choices=list(MODELS))
    settings = FitSettings(
        tails=options.tails,
        alpha=options.alpha,
        window=options.window,
        resolution=options.resolution,
        target_mtbf=options.target_mtbf,
        seed=options.seed,
    )
    method = options.method or ("fixed" if options.model == "duane" and options.alpha is not None else None)
    chosen = fit_log(log, options.model, method, settings) if options.model else None
    fits = {(fit.model, fit.method): fit for fit in [*_all_fits(log, options, settings), *filter(None, [chosen])]}
    trend, say = test_trend(log, options.confidence), Phrases(log.unit, options.confidence)
    recommended = _recommendation(chosen, list(fits.values()), trend)
    lead = fits[recommended.model, recommended.method]
    assert lead.mtbf, "the constant rate always has an MTBF, and no other fit is recommended without one"
    return Report(
        log=summary,
        verdict=_verdict(log, trend, lead, lead.mtbf, say),
        confidence=options.confidence,
        rate=lead.mtbf.inverted(),
        mtbf=lead.mtbf,
        trend=trend,
        recommended=recommended,
        fits=tuple(fits.values()),
        observed=observed(log, options.tails),
        cautions=tuple(_cautions(log, list(fits.values()), lead, say)),
        assumptions=(MODELS[lead.model].idea, *_ASSUMPTIONS, *([_FLEET] if log.kind == "fleet" else [])),
        provenance=provenance,
    )
