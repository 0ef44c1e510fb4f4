"""Do several groups differ? An overall test first, and then which ones, corrected for their number (Holm 1979)."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from failfit.models.core.results import Floats, Result, Verdict
from failfit.models.core.tails import within
from failfit.models.core.wording import listing, percent
from failfit.models.rates.comparisons.conditional import p_values
from failfit.models.rates.evidence import Evidence

MAX_GROUPS_FOR_PAIRS = 60
_DRAWS, _MOST_CELLS = 9_999, 20_000_000
_LARGE_EXPECTED = 20  # with this many failures and passes expected in each group, the chi-squared distribution is close


@dataclass(frozen=True)
class Contrast(Result):
    """`group` against `other`, or against all the rest where that is None. `adjusted_p_value` is Holm's."""

    group: str
    other: str | None
    fails_more: bool
    p_value: float
    adjusted_p_value: float
    shown: bool


@dataclass(frozen=True)
class GroupTest(Result):
    """Pearson's test that all groups share one failure probability or rate, and the contrasts that follow it.

    `pairs` is empty past 60 groups. `stand_out` holds only the groups shown to differ from the rest.
    """

    verdict: Verdict
    statistic: float
    p_value: float
    method: str
    pairs: tuple[Contrast, ...]
    stand_out: tuple[Contrast, ...]


def _overall(groups: Sequence[Evidence], seed: int) -> tuple[float, float, str]:
    pass_fail = groups[0].pass_fail
    sizes, seen = np.array([g.size for g in groups], dtype=float), np.array([g.failures for g in groups], dtype=float)
    if pass_fail and 2 * seen.sum() > sizes.sum():
        seen = sizes - seen  # the statistic is the same for passes; work with the rarer outcome
    total = int(seen.sum())
    if total == 0:
        return 0.0, 1.0, "conditional-exact"
    shares = sizes / sizes.sum()
    expected = total * shares
    variance = expected * (1 - total / sizes.sum()) if pass_fail else expected

    def pearson(counts: Floats) -> Floats:
        return np.asarray(((counts - expected) ** 2 / variance).sum(axis=-1))

    statistic = float(pearson(seen))
    if expected.min() >= _LARGE_EXPECTED:
        return statistic, float(special.chdtrc(len(groups) - 1, statistic)), "chi-squared"
    # Deal the failures out again at random; counting the observed table among the draws makes the test valid.
    random, draws = np.random.default_rng(seed), max(199, min(_DRAWS, _MOST_CELLS // len(groups)))
    as_extreme = 1
    for batch in np.diff(np.linspace(0, draws, 21).astype(int)):
        if pass_fail and sizes.sum() < 1e9:  # numpy's limit; past it, drawing with replacement is a little cautious
            counts = random.multivariate_hypergeometric(sizes.astype(np.int64), total, size=batch)
        else:
            counts = random.multinomial(total, shares, size=batch)
        as_extreme += int((pearson(counts.astype(float)) >= statistic * (1 - 1e-12)).sum())
    return statistic, as_extreme / (draws + 1), "conditional-simulated"


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) adjusted p-values. Importing statsmodels for them would double the time of a command."""
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(np.take(p_values, order) * np.arange(order.size, 0, -1))
    return list(adjusted.clip(max=1).tolist())


def corrected(found: Sequence[tuple[str, str | None, bool, float]], level: float) -> list[Contrast]:
    """Contrasts from their first four fields, as one family."""
    adjusted = holm([p_value for *_, p_value in found])
    return [Contrast(*each, p_value, within(p_value, level)) for each, p_value in zip(found, adjusted, strict=True)]


def _contrasts(pairs: Sequence[tuple[Evidence, Evidence]], level: float) -> list[Contrast]:
    keys = [(a.failures, a.size, b.failures, b.size) for a, b in pairs]
    tested = {key: p_values(*pair).doubled for key, pair in dict(zip(keys, pairs, strict=True)).items()}
    found = [
        (a.name or "", b.name, a.failures / a.size > b.failures / b.size, tested[key])
        for (a, b), key in zip(pairs, keys, strict=True)
    ]
    return corrected(found, level)


def _against_the_rest(groups: Sequence[Evidence]) -> list[tuple[Evidence, Evidence]]:
    failures, sizes = sum(group.failures for group in groups), np.array([group.size for group in groups])
    # Sums from both sides: subtracting a dominant exposure from the total would leave only rounding error.
    others = np.append(0, np.cumsum(sizes)[:-1]) + np.append(np.cumsum(sizes[::-1])[-2::-1], 0)
    field = "trials" if groups[0].pass_fail else "exposure"
    return [
        (group, Evidence.model_construct(failures=failures - group.failures, **{field: size}))
        for group, size in zip(groups, others.tolist(), strict=True)
    ]


def groups_verdict(
    groups: str, differ: bool, stand_out: Sequence[Contrast], confidence: float, basis: str = ""
) -> Verdict:
    level = f"{percent(confidence)} confidence{basis}"
    if not differ:
        return Verdict(
            "no_difference_shown",
            f"These data do not show that the {groups} differ at {level}; real differences may still exist.",
        )
    worse = [f"“{contrast.group}”" for contrast in stand_out if contrast.fails_more]
    which = f", and {listing(worse, most=3)} fail{'s' * (len(worse) == 1)} more often than the rest" if worse else ""
    return Verdict("groups_differ", f"The {groups} differ by more than chance explains{which}, at {level}.")


def compare_groups(groups: Sequence[Evidence], confidence: float, seed: int, noun: str = "groups") -> GroupTest:
    """Test named groups against each other. No contrast counts as shown unless the overall test finds a difference."""
    statistic, p_value, method = _overall(groups, seed)
    differ = within(p_value, 1 - confidence)
    level = 1 - confidence if differ else 0.0
    pairs = _contrasts(list(itertools.combinations(groups, 2)), level) if len(groups) <= MAX_GROUPS_FOR_PAIRS else []
    against_rest = _contrasts(_against_the_rest(groups), level) if differ else []
    stand_out = sorted((contrast for contrast in against_rest if contrast.shown), key=lambda found: found.p_value)
    verdict = groups_verdict(f"{len(groups):,} {noun}", differ, stand_out, confidence)
    return GroupTest(verdict, statistic, p_value, method, tuple(pairs), tuple(stand_out))
