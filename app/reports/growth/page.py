"""The page of a report on a log over time."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from failfit.app.reports.breakdown import breakdown_sections, breakdown_tables
from failfit.app.reports.document import Document, Observed
from failfit.app.reports.growth.charts import cumulative_chart, duane_chart, mtbf_chart, periods_chart, time_axis
from failfit.app.reports.growth.fits import fit_title, fits_blocks, trend_blocks
from failfit.app.reports.growth.fleets import fleet_figures, fleet_sections
from failfit.app.reports.growth.forecast import forecast_sections
from failfit.app.reports.growth.managing import managing_sections
from failfit.app.reports.growth.repair import repair_sections
from failfit.app.reports.growth.retrospective import as_spoken, retrospective_section, stretches, times
from failfit.app.reports.page import Block, Bullets, Chart, Figure, Paragraph, Section, Table
from failfit.app.reports.tables import DataTable, curve_rows, estimates_table, fits_table
from failfit.models.core.calendar import Calendar
from failfit.models.core.fits import Fit
from failfit.models.core.phrases import Phrases, value
from failfit.models.core.results import Curve
from failfit.models.core.wording import number, percent
from failfit.models.growth_models.catalogue import MODELS
from failfit.models.growth_models.choice import fits_poorly
from failfit.models.growth_models.headline.systems import Systems

_HEADLINE = "Best estimate"


def _figures(report: Document, say: Phrases) -> Iterator[Figure]:
    whose, now = (" of one system", "at the greatest age") if report.log.systems else ("", "now")
    average = report.mtbf_average or report.fit("constant").mtbf
    named = [(f"MTBF{whose} {now}", report.mtbf), (f"MTBF{whose}, average over the log", average)]
    if not report.log.failures or report.mtbf == average:
        named = named[1:]
    elif report.mtbf_curve and report.verdict.code not in ("improving", "deteriorating"):
        named.reverse()
    for label, mtbf in named:
        if mtbf and say.period:
            often = say.frequency(mtbf)
            yield Figure(label.replace("MTBF", f"Failures a {say.period}"), value(often), say.interval(often))
        elif mtbf:
            yield Figure(label, value(mtbf, say.time), say.interval(mtbf))
    if report.plan:
        yield Figure("MTBF planned for now", say.time(report.plan.mtbf), report.plan.verdict.code.replace("_", " "))
    elif report.projection:
        projected = report.projection.projected_mtbf
        yield Figure("MTBF after the planned fixes", value(projected, say.time), say.interval(projected))
    elif report.repair and (available := report.repair.availability):
        yield Figure("Availability", value(available, percent), say.interval(available, percent))
    elif report.retrospective and (factor := report.retrospective.improvement_factor):
        label, factor = "Failures" if say.period else "MTBF", as_spoken(factor, say)
        yield Figure(f"{label}, last third over first", value(factor, times), say.interval(factor))


def _main_charts(report: Document, observed: Observed, lead: Fit, say: Phrases) -> Iterator[Chart]:
    """Of the curve that the headline comes from."""
    shaded = stretches(report.retrospective)
    constant, average = report.fit("constant").curves, report.mtbf_average.value if report.mtbf_average else None
    if report.mtbf_curve and constant:
        name, mtbf, expected = _HEADLINE, report.mtbf_curve, constant.cumulative_failures
        fitted, line, constant = "Constant rate", Curve((0.0, *expected.x), *[(0.0, *expected.value)] * 3), None
    elif lead.curves:
        name = fitted = fit_title(lead)
        mtbf, line = lead.curves.mtbf, lead.curves.cumulative_failures
        constant = None if lead.model == "constant" else constant
    else:
        return
    time, plan = (
        time_axis(say, "Age" if observed.mean_cumulative else "Time", mtbf.x),
        report.plan.curve if report.plan else None,
    )
    if periods := observed.periods:
        caption = f"Lower is better. The line is the underlying rate, and its band holds that at {say.level}."
        yield Chart(
            "periods", f"Failures by {periods.period}", caption, periods_chart(periods, name, mtbf, say, shaded)
        )
    if report.log.failures:
        yield Chart(
            "mtbf",
            "Mean time between failures (MTBF)" + " of one system" * bool(report.log.systems),
            f"Higher is better. The curve ends at the MTBF now, and its band holds the mean at {say.level}; "
            "single gaps scatter far more widely.",
            mtbf_chart(
                observed, name, mtbf, average=average, time=time, mtbf=say.axis("MTBF"), stretches=shaded, plan=plan
            ),
        )
    band = "the mean number of failures per system" if observed.mean_cumulative else "the expected number"
    yield Chart(
        "cumulative",
        "Failures over time",
        "A curve that flattens means that failures become rarer; one that steepens, more frequent."
        + f" The band holds {band} at {say.level}, point by point."
        * bool(observed.mean_cumulative or not report.mtbf_curve),
        cumulative_chart(observed, fitted, line, time=time, constant=constant, stretches=shaded),
    )


def _duane_plot(report: Document, observed: Observed, say: Phrases) -> Iterator[Chart]:
    time = say.axis("Age" if observed.mean_cumulative else "Time")
    duane = report.fit("duane")
    if duane.curves and duane.status == "ok":
        yield Chart(
            "duane",
            "Duane plot",
            "A steady trend is a straight line whose slope is the growth rate: rising is better. A bend is a change.",
            duane_chart(
                observed,
                duane.curves,
                duane.parameters["alpha"].value or 0.0,
                time=time,
                mtbf=say.axis("Cumulative MTBF"),
            ),
        )


def _model(report: Document, lead: Fit, reason: str, say: Phrases) -> list[Block]:
    """A model that the log rejects, or that cannot follow its turn, is named but not believed."""
    turned = bool(report.mtbf_curve and report.trend and report.trend.turned_at)
    facts = [f"By this model the MTBF now is {say.about(lead.mtbf)}."] if report.mtbf_curve and lead.mtbf else []
    if left := lead.faults_remaining:
        facts.append(f"Faults left to find, by this model: {value(left)} ({say.interval(left, from_zero=True)}).")
    if target := lead.time_to_target:
        further = f" Further test time needed: {say.interval(target.time, say.time, from_zero=True)}."
        facts.append(target.verdict.text + further)
    if fits_poorly(lead) or turned:
        doubt = (
            "It cannot follow the latest change" if turned else "The log departs from it by more than chance explains"
        )
        facts = [f"{doubt}, so no count of the faults left and no time to a target are drawn from it."]
    if lead.sampling:
        from failfit.app.reports.groups.posterior import sampling_sentence

        facts.append(sampling_sentence(lead.sampling))
    return [Paragraph(f"{fit_title(lead)}. {reason}"), Bullets([*facts, *lead.notes])]


def _systems(systems: Systems, say: Phrases) -> Section:
    rows = [
        (each.name, f"{each.failures:,}", number(each.expected), "yes" if each.stands_out else "not shown")
        for each in systems.standings
    ]
    caption = (
        "Expected is the system's share of all failures, given the ages at which it was watched. The furthest from it "
        f"come first. One stands out at {say.level}, allowing for the number of systems."
    )
    table = Table(caption, ("System", "Failures", "Expected", "Stands out"), rows)
    return Section("The systems compared", [table], folded=not systems.differ or len(rows) > 15)


def _end(report: Document) -> float:
    by_age = report.observed and report.observed.mean_cumulative
    return (by_age.x[-1] if by_age else report.log.exposure) or 0.0


def growth_page(report: Document, say: Phrases) -> tuple[list[Figure], list[Section]]:
    recommended, trend, observed = report.recommended, report.trend, report.observed
    if not (recommended and trend and observed):
        raise ValueError("not a report on a log over time")
    lead = report.fit(recommended.model, recommended.method)
    if report.log.origin:
        calendar = Calendar.of(datetime.fromisoformat(report.log.origin), say.unit, _end(report))
        say = replace(
            say, calendar=calendar, period=periods.period if (periods := observed.periods) and periods.speaks else None
        )
    ahead = forecast_sections(report.forecast, report.count_forecast, say)
    charts = [*_main_charts(report, observed, lead, say), *_duane_plot(report, observed, say)]
    first = next((each for each in charts if each.name == "periods" and say.period and not report.plan), None)
    fleets = fleet_sections(report, say)
    leading = [] if fleets else [first] if first else sorted(charts, key=lambda each: each.name == "periods")
    named = "The best of the named models" if report.mtbf_curve else "The model behind these figures"
    sections = [
        *fleets,
        Section("What the data show", leading),
        *breakdown_sections(report, say),
        *([retrospective_section(report.retrospective, say)] if report.retrospective else []),
        *managing_sections(report, _end(report), say),
        *repair_sections(report.repair, say),
        *([_systems(report.systems, say)] if report.systems else []),
        *ahead[:1],
        Section(
            named,
            _model(report, lead, recommended.reason, say),
            in_summary=not report.mtbf_curve or bool(lead.time_to_target),
        ),
        Section("More charts", [each for each in charts if each not in leading], folded=True),
        Section("All models", fits_blocks(report.fits, lead, say), folded=True),
        *ahead[1:],
        Section("Trend tests", trend_blocks(trend, say), folded=True),
    ]
    return fleet_figures(report, say) or list(_figures(report, say)), sections


def growth_tables(report: Document) -> list[DataTable]:
    rows = [(fit.model, fit.method, *point) for fit in report.fits for point in curve_rows(fit)]
    rows += [("headline", None, *point) for point in curve_rows({"mtbf": report.mtbf_curve})]
    for name in ("cumulative_failures", "gaps"):
        seen = getattr(report.observed, name)
        rows += [("observed", None, name, *point, None, None) for point in zip(seen.x, seen.value, strict=True)]
    curves = DataTable("Curves", ("model", "method", "curve", "x", "value", "lower", "upper"), rows)
    parts = report.retrospective, report.comparison, report.projection, report.failure_modes, report.repair
    return [estimates_table(report, *parts), *breakdown_tables(report), fits_table(report.fits), curves]


def growth_leads(report: Document) -> dict[str, str]:
    """Also the fits that were not run, since they sample."""
    sampled = [replace(fit, method="bayes") for fit in report.fits if "bayes" in MODELS[fit.model].estimators]
    return {f"{fit.model} {fit.method}": fit_title(fit) for fit in (*report.fits, *sampled)}
