"""What users get from field data: the gate, modes, accelerated tests, returns and the replacement age."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from failfit import life, system
from failfit.app.reports.build import Report, report_on
from failfit.app.reports.calculations import present_result
from failfit.app.reports.lives.tables import life_tables
from failfit.app.reports.options import ReportOptions
from failfit.app.reports.presenting import present
from failfit.models import InputError, LifeLog
from failfit.models.core.errors import AmbiguousInputError
from tests.models.lifetimes.test_life_fits import ends_of

# Nelson and Hahn (1972), class B insulation; R's survival package prints its lognormal fit.
MOTORS = {
    "times": [1764, 2772, 3444, 3542, 3780, 4860, 5196, 5448, 408, 1344, 1440, 1680, 408, 504, 528],
    "failed": [1] * 7 + [0, 1, 1, 1, 0, 1, 1, 0],
    "quantity": [1] * 7 + [3, 2, 2, 1, 5, 2, 3, 5],
    "stress": [170] * 8 + [190] * 4 + [220] * 3,
}
NEVADA = LifeLog(
    lower=[0, 1, 2, 1, 2, 3],
    upper=[1, 2, 3, None, None, None],
    quantity=[9, 7, 5, 146, 134, 89],
    period=1,
    unit="months",
)


def ask(log, **options):
    return report_on(log, ReportOptions.parse(options))


def typical(units, shape, scale):
    return stats.weibull_min.ppf((np.arange(units) + 0.5) / units, shape, scale=scale)


def weibull_of(figures):
    return stats.weibull_min(figures.parameters["shape"].value, scale=figures.parameters["scale"].value)


def two_modes(units, seed=0):
    random = np.random.default_rng(seed)
    each = np.array([450 * random.weibull(0.7, units), 300 * random.weibull(4, units)])
    lives = each.min(axis=0)
    return np.minimum(lives, 300), lives < 300, np.array(["surge", "<wear>"])[each.argmin(axis=0)]


@pytest.fixture(scope="module")
def causes():
    times, failed, mode = two_modes(300)
    return ask(LifeLog(times=times, failed=failed, mode=mode), model="weibull", mission_time=200)


@pytest.fixture(scope="module")
def motors():
    log = LifeLog(**MOTORS, stress_unit="celsius")
    return ask(log, model="lognormal", acceleration="arrhenius", use_stress=130, require="b10>=3000", mission_time=9000)


def test_units_that_survived_to_be_seen_do_not_pass_for_new_ones():
    lives = typical(3000, 3, 80)
    entry = np.resize([0, 30, 45, 60, 60], 3000)
    seen = {"times": lives[lives > entry], "failed": np.ones((lives > entry).sum())}
    assert ask(LifeLog(**seen), require="b10>=42").passed
    found = ask(LifeLog(**seen, entry=entry[lives > entry]), require=["b10>=42", "b10>=33"])
    assert [each.shown for each in found.requirements] == [False, True]
    assert found.life.b10.value == pytest.approx(stats.weibull_min.ppf(0.1, 3, scale=80), rel=0.01)


def test_ages_that_nobody_watched_show_nothing_without_a_premise():
    old = LifeLog(times=[100], failed=[False], entry=[50], quantity=[1000])
    (judged,) = ask(old, require="b10>=80").requirements
    assert (judged.shown, judged.bound) == (False, 0)
    assert "watched before 50" in judged.verdict.text
    assert ask(old, require="b10>=80", shape=2).passed
    (young,) = ask(LifeLog(times=[100], failed=[False], entry=[1], quantity=[1000]), require="b10>=80").requirements
    assert young.shown
    assert ask(LifeLog(times=[100] * 2, failed=[0, 0], entry=[0.1, 1], quantity=[10, 990]), require="b10>=80").passed
    assert "none fail before 1 " in young.verdict.text


def test_a_failure_between_inspections_may_have_come_right_after_the_first():
    log = LifeLog(lower=[50, 100], upper=[100, None], quantity=[30, 70])
    assert [each.shown for each in ask(log, require=["b10>=50", "b10>=51"]).requirements] == [True, False]


def test_data_without_a_maximum_get_a_status_and_a_reason():
    found = ask(LifeLog(lower=[0, 10], upper=[10, None], quantity=[4, 20]))
    assert (found.fit("weibull").status, found.verdict.code) == ("too_few_failures", "too_little_data")
    assert any("no maximum" in caution for caution in found.cautions)


@pytest.mark.parametrize(
    ("options", "before", "after"),
    [({"ages_are": "inspections", "age_step": 0.3}, 0.3, 0), ({"ages_are": "rounded"}, 0.15, 0.15)],
)
def test_coarse_ages_are_pointed_out_and_can_be_read_as_intervals(options, before, after):
    ages = (np.ceil(typical(60, 2, 1) / 0.3) * 0.3).round(1)
    assert any("multiples of 0.3" in note for note in life(times=ages).notes)
    found, spelt_out = life(times=ages, **options), life(times=ages + after, lower=(ages - before).clip(0))
    assert ends_of(found.b10) == pytest.approx(ends_of(spelt_out.b10), rel=1e-5)
    assert not any("`ages_are`" in note for note in found.notes + life(times=typical(60, 2, 1000).round()).notes)


def test_without_a_step_the_inspections_are_the_ages_in_the_log():
    asked = {"times": [2, 5, 12, 12], "events": ["F", "F", "F", "S"], "quantity": [3, 4, 5, 9]}
    assert life(**asked, ages_are="inspections").b10 == life(**asked, lower=[0, 2, 5, 12]).b10


def test_each_mode_is_fitted_with_the_others_as_survivors(causes):
    times, failed, mode = two_modes(300)
    found, modes = causes.life, {each.name: each for each in causes.life.modes}
    for name, each in modes.items():
        shape, _, scale = stats.weibull_min.fit(
            stats.CensoredData.right_censored(times, ~failed | (mode != name)), floc=0
        )
        assert [part.value for part in each.parameters.values()] == pytest.approx([shape, scale], rel=1e-4)
    surge, wear = weibull_of(modes["surge"]), weibull_of(modes["<wear>"])
    assert (modes["surge"].ageing, modes["<wear>"].ageing, found.model) == ("early", "wear", "competing")
    assert found.reliability.value == pytest.approx(surge.sf(200) * wear.sf(200))
    assert surge.sf(found.b10.value) * wear.sf(found.b10.value) == pytest.approx(0.9)
    assert found.mean_life.value == pytest.approx(
        integrate.quad(lambda t: surge.sf(t) * wear.sf(t), 0, 900)[0], rel=1e-4
    )
    assert modes["surge"].b10_without.value == pytest.approx(wear.ppf(0.1))


def test_the_combined_bounds_are_those_of_the_joint_likelihood(causes):
    times, failed, mode = two_modes(300)

    def peers(logs):
        return [stats.weibull_min(np.exp(shape), scale=np.exp(scale)) for shape, scale in logs.reshape(2, 2)]

    def height(logs):
        pairs = zip(peers(logs), causes.life.modes, strict=True)
        return sum(
            np.where(failed & (mode == of.name), peer.logpdf(times), peer.logsf(times)).sum() for peer, of in pairs
        )

    best = np.log([part.value for each in causes.life.modes for part in each.parameters.values()])
    inside = {"type": "ineq", "fun": lambda logs: height(logs) - height(best) + stats.chi2.ppf(0.9, 1) / 2}
    lower, upper = (
        sign
        * optimize.minimize(lambda x, s=sign: s * np.prod([p.sf(200) for p in peers(x)]), best, constraints=inside).fun
        for sign in (1, -1)
    )
    found = causes.life.reliability
    assert [found.lower, found.upper] == pytest.approx([lower, upper], abs=0.03 * (upper - lower))


def test_three_modes_of_one_shape_combine_to_the_bounds_of_the_whole():
    ages = typical(240, 2, 100)
    whole, apart = (life(times=ages, modes=modes, model="weibull").b10 for modes in (None, list("abc") * 80))
    assert [apart.lower, apart.upper] == pytest.approx([whole.lower, whole.upper], rel=0.015)


def test_an_accelerated_test_gives_the_published_life_in_use(motors):
    found = motors.life
    assert [found.median_life.value, found.b10.value] == pytest.approx([26096, 12033], rel=1e-3)
    energy, hottest = found.acceleration.slope.value, found.acceleration.levels[-1]
    assert hottest.factor.value == pytest.approx(np.exp(energy * 11604.518 * (1 / 403.15 - 1 / 493.15)))
    assert found.acceleration.b10.value[0] == pytest.approx(found.b10.value)
    assert motors.passed
    assert "at 130 °C" in motors.requirements[0].verdict.text


@pytest.mark.parametrize(
    ("law", "unit", "scale", "slope"),
    [
        ("power", None, lambda s: (400 / s) ** 5, 5),
        ("arrhenius", "kelvin", lambda s: np.exp(0.6 * 11604.518 * (1 / s - 1 / 400)), 0.6),
        ("eyring", "kelvin", lambda s: np.exp(0.6 * 11604.518 * (1 / s - 1 / 400)) * 400 / s, 0.6),
        ("arrhenius", "fahrenheit", lambda s: np.exp(0.6 * 11604.518 * 1.8 / (s + 459.67)), 0.6),
    ],
)
def test_each_law_recovers_lives_that_follow_it(law, unit, scale, slope):
    stress, shares = np.repeat([400.0, 450, 520], 12), typical(12, 2, 1)
    found = life(
        times=np.tile(shares, 3) * scale(stress), stress=stress, acceleration=law, stress_unit=unit, use_stress=350
    )
    assert found.acceleration.slope.value == pytest.approx(slope)
    assert found.b10.value == pytest.approx(life(times=shares).b10.value * scale(350.0))
    assert min(found.acceleration.common_shape_p_value, found.acceleration.law_p_value) > 0.95


def test_the_checks_find_another_shape_and_a_bent_line():
    times = np.r_[typical(25, 4, 1000), typical(25, 4, 900), typical(25, 1, 50)]
    found = life(times=times, stress=np.repeat([10, 20, 40], 25), acceleration="power", use_stress=8, model="weibull")
    assert max(found.acceleration.common_shape_p_value, found.acceleration.law_p_value) < 1e-4
    assert sum("scatter of the lives" in note or "do not lie on the line" in note for note in found.notes) == 2


@pytest.mark.parametrize(
    ("use", "words"), [(180, ""), (150, "only if the law"), (110, "long way"), (40, "rough guide")]
)
def test_the_caution_grows_with_the_extrapolation(use, words):
    cautions = [
        text for text in ask(LifeLog(**MOTORS, stress_unit="celsius"), use_stress=use).cautions if "outside" in text
    ]
    assert [words in text for text in cautions] == [True] * bool(words)


def test_levels_of_stress_are_never_pooled():
    log = LifeLog(**MOTORS, stress_unit="celsius")
    assert ask(log).life.b10 == ask(log, use_stress=170).life.b10
    with pytest.raises(InputError, match="set `use_stress`"):
        ask(log, require="b10>=100")
    for options in ({"use_stress": 130}, {"acceleration": "arrhenius"}):
        with pytest.raises(AmbiguousInputError):
            ask(LifeLog(**MOTORS), **options)
    with pytest.raises(InputError, match="no stress"):
        ask(NEVADA, use_stress=20)


def test_failures_at_one_level_show_nothing_in_use():
    log = LifeLog(times=[900, 30, 50, 70], failed=[0, 1, 1, 1], stress=[5, 9, 9, 9], quantity=[50, 1, 1, 1])
    found = ask(log, acceleration="power", use_stress=2, require="b10>=1")
    assert (found.verdict.code, found.passed) == ("too_little_data", False)
    assert (found.life.acceleration.status, found.life.acceleration.stress, found.life.units) == (
        "too_few_failures",
        5,
        50,
    )


def test_returns_are_the_survivors_chances_within_the_warranty():
    found = life(NEVADA, periods=3, warranty=4, shipments=[100, 200])
    sf, ages, units = weibull_of(found).sf, np.array([1, 2, 3, 0, -1]), np.array([146, 134, 89, 100, 200])
    expected = [units @ ((sf(np.minimum(ages + h, 4)) - sf(np.minimum(ages + h + 1, 4))) / sf(ages)) for h in range(3)]
    assert [each.value for each in found.returns.forecast] == pytest.approx(expected)
    assert found.returns.total.value == pytest.approx(sum(expected))
    assert ask(NEVADA).returns_forecast[0].value == pytest.approx(15.4004, rel=1e-5)  # as Minitab reads the chart


def test_the_interval_of_returns_allows_for_the_fits_doubt():
    """Under a constant hazard and Jeffreys' prior, rare failures have a negative binomial forecast."""
    log = LifeLog(times=[5, 10], failed=[1, 0], quantity=[12, 100_000])
    found = life(log, model="exponential", period=20, periods=1).returns.total
    assert [found.lower, found.upper] == stats.nbinom.ppf([0.05, 0.95], 12.5, 1 / 3).tolist()


@pytest.mark.parametrize("model", ["weibull", "lognormal", "hjorth", "weibull3"])
def test_on_many_failures_the_interval_of_returns_is_nearly_the_counts_own(model):
    lives = typical(400, 2, 100)
    log = LifeLog(times=[*lives, 50], failed=[1] * 400 + [0], entry=[0] * 400 + [50], quantity=[1] * 400 + [100])
    found = life(log, model=model, period=20, periods=1).returns.total
    assert [found.lower, found.upper] == pytest.approx(stats.binom.ppf([0.05, 0.95], 100, found.value / 100), abs=1)


def test_units_past_the_warranty_are_not_seen_to_survive():
    times = [3, 7, 9, 11, 15, 40]
    assert (
        life(times=times, events=[1] * 5 + [0], warranty=12).b10
        == life(times=[3, 7, 9, 11, 12, 12], events=[1] * 4 + [0] * 2).b10
    )


@pytest.mark.parametrize(("shape", "failure"), [(2.5, 5), (1.3, 1000), (8, 1.2)])
def test_the_replacement_age_is_the_cheapest(shape, failure):
    peer = stats.weibull_min(shape, scale=1000)
    best = optimize.minimize_scalar(
        lambda age: (peer.sf(age) + failure * peer.cdf(age)) / integrate.quad(peer.sf, 0, age)[0], bounds=(1, 1300)
    )
    given = {"weibull": {"shape": shape, "scale": 1000}}
    found = life(distribution=given, planned_cost=1, failure_cost=failure).replacement
    assert [found.age.value, found.cost_rate] == pytest.approx([best.x, best.fun], rel=1e-5)
    assert found.saving == pytest.approx(1 - best.fun * peer.mean() / failure)


def test_without_shown_wear_units_run_to_failure():
    costs = {"planned_cost": 1, "failure_cost": 5}
    for asked in ({"times": typical(6, 1.3, 100)}, {"times": [5, 9]}, {"distribution": {"exponential": {"rate": 1}}}):
        found = life(**asked, **costs).replacement
        assert (found.verdict.code, found.age) == ("run_to_failure", None)
    age = life(times=typical(60, 2.5, 1000), **costs).replacement.age
    assert 400 < age.lower < 493 < age.upper < 600


@pytest.mark.parametrize(
    "text", ["100 F\n200 f\n300 S\n150 F", "F;100,0\nF;200\nS;300\nF;150", "Age,State\n100,F\n200,F\n300,S\n150,F\n"]
)
def test_a_pasted_table_gets_its_weibull_plot(text):
    found = life(table=text)
    assert found.b10 == life(times=[100, 200, 300, 150], events=[1, 1, 0, 1]).b10
    assert "probability" in [chart.name for chart in present_result(found, "life").charts()]


def test_a_pasted_line_without_a_quantity_is_one_unit():
    found = life(table="100 F\n200 F\n150 F\n300 S 2")
    assert found.b10 == life(times=[100, 200, 150, 300], events=[1, 1, 1, 0], quantity=[1, 1, 1, 2]).b10


def test_a_system_takes_the_combined_modes_and_the_life_in_use(causes, motors):
    for found, time in ((causes, 200), (motors, 9000)):
        part, own = system(components={"A": {"report": found}}, structure="A", time=time), found.life.reliability
        assert [part.reliability.value, part.reliability.lower] == pytest.approx([own.value, own.lower], rel=0.01)
    assert any("run at 130 °C" in note for note in part.notes)


def test_a_system_takes_one_group_of_lives():
    found = ask(LifeLog(times=np.r_[typical(9, 2, 50), typical(9, 2, 99)], failed=[1] * 18, group=[0] * 9 + [1] * 9))
    part = system(components={"A": {"report": found, "group": "2"}}, structure="A", time=40)
    assert part.reliability.value == pytest.approx(weibull_of(found.life.groups[1]).sf(40))


def test_the_reports_have_their_charts_and_come_back_from_their_json(causes, motors):
    for found, chart, table in (
        (causes, "modes", "Modes"),
        (motors, "stress", "Levels"),
        (ask(NEVADA, planned_cost=1, failure_cost=9), "returns", "Returns"),
    ):
        stored = Report.from_dict(found.to_dict())
        assert stored.to_dict() == found.to_dict()
        assert next(present(stored).charts()).name == chart
        assert table in [each.name for each in life_tables(stored)]
