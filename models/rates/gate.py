"""Requirements on pass/fail trials, or on counts over operating time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from failfit.models.core.columns import MAX_COUNT
from failfit.models.core.errors import TooLargeError
from failfit.models.core.logs import GroupsLog
from failfit.models.core.phrases import Phrases
from failfit.models.core.requirements import Judgement, Requirement, fewest, judgement, rounded_up
from failfit.models.core.tails import Tails
from failfit.models.core.wording import count
from failfit.models.rates.evidence import Evidence, fractional
from failfit.models.rates.planning import exposure_to_show, trials_to_show
from failfit.models.rates.samples import Sample, samples_by_group, total_sample
from failfit.models.rates.sequential import SEQUENTIAL_BASIS, sequential_bound


def upper_bound(evidence: Evidence, confidence: float, *, sequential: bool = False) -> float:
    if sequential:
        return sequential_bound(evidence.failures, evidence.size, pass_fail=evidence.pass_fail, confidence=confidence)
    return evidence.estimate(Tails.of(confidence, "upper")).upper or math.inf


@dataclass(frozen=True)
class _Gate:
    requirement: Requirement
    confidence: float
    sequential: bool

    def bound(self, sample: Sample) -> float:
        return upper_bound(sample.effective(1 - self.confidence), self.confidence, sequential=self.sequential)

    def shows(self, sample: Sample) -> bool:
        return self.requirement.shown_by(self.bound(sample))

    def clean_testing(self, evidence: Evidence) -> float | None:
        """The further independent trials or exposure, without a failure, that show what is not yet shown."""
        limit, failures, size = self.requirement.converted(self.requirement.limit), evidence.failures, evidence.size
        if not evidence.pass_fail:
            if self.sequential:
                needed = sequential_bound(failures, 1.0, pass_fail=False, confidence=self.confidence) / limit
            else:
                needed = exposure_to_show(limit, failures, self.confidence)
            return rounded_up(needed - size)
        if self.sequential:
            return fewest(lambda more: self.shows(Sample(fractional(failures, size + more, True))), MAX_COUNT - size)
        try:
            return max(1, trials_to_show(limit, failures, self.confidence) - size)
        except TooLargeError:
            return None

    def clean_clusters(self, short: Sequence[Sample]) -> tuple[int | None, float]:
        """How many new clusters show it in every group, and their size: the usual one, or one trial for a unit."""
        clusters = [sample.clusters for sample in short if sample.clusters]
        usual = float(np.median(np.concatenate([cells.size for cells in clusters])))
        size = 1 if clusters[0].retests else math.ceil(usual) if usual >= 1 else rounded_up(usual)
        weakest_first = sorted(short, key=self.bound, reverse=True)
        most = MAX_COUNT / size if clusters[0].pass_fail else MAX_COUNT
        return fewest(lambda new: all(self.shows(sample.extended(new, size)) for sample in weakest_first), most), size


def _spread_matters(sample: Sample) -> bool:
    """Without a failure, lots show no scatter, and a further trial counts in full wherever it is made."""
    return sample.clusters is not None and (sample.clusters.retests or sample.total.failures > 0)


def _advice(gate: _Gate, short: Sequence[Sample], noun: str, say: Phrases) -> tuple[float | None, str]:
    """The clean testing that each group still needs, and how to spread it."""
    where = f" on each of the {len(short):,} groups that fall short" if len(short) > 1 else ""
    if not any(map(_spread_matters, short)):
        needs = [gate.clean_testing(sample.total) for sample in short]
        return None if None in needs else max(filter(None, needs), default=None), where
    new, size = gate.clean_clusters(short)
    if new is None:
        return None, where
    if gate.requirement.pass_fail and size == 1:
        return new, f"{where}, each on a new {noun},"
    each = count(int(size), "trial") if gate.requirement.pass_fail else say.time(size)
    total = new * size if size >= 1 else rounded_up(new * size)
    return total, f"{where}, as {count(new, f'new {noun}')} of {each}{' each' * (new > 1)},"


def _basis(sample: Sample, noun: str, sequential: bool) -> str:
    text = ""
    if (cells := sample.clusters) and sample.repeats:
        clusters = count(cells.size.size, noun)
        if cells.size.size == 1 and not cells.retests:
            text = f", for the one {noun} tested"
        elif _spread_matters(sample):
            text = f", taking the {clusters} as the sample"
        else:
            text = f", if the {clusters} are alike, which cannot be checked without a failure"
    return text + SEQUENTIAL_BASIS * sequential


def judge_groups(
    log: GroupsLog, requirement: Requirement, say: Phrases, *, sequential: bool = False, over: str = ""
) -> Judgement:
    """Every group has to pass: a good average must not hide a bad design."""
    samples = [total_sample(log)] if requirement.overall or len(log.groups) == 1 else samples_by_group(log)
    gate, noun = _Gate(requirement, say.confidence, sequential), log.rows.noun if log.rows else ""
    bounds = [gate.bound(sample) for sample in samples]
    short = [sample for sample, upper in zip(samples, bounds, strict=True) if not requirement.shown_by(upper)]
    more, where = _advice(gate, short, noun, say)
    weakest = samples[bounds.index(max(bounds))]
    basis = over + _basis(weakest, noun, sequential)
    return judgement(requirement, max(bounds), more, say, group=weakest.total.name, where=where, basis=basis)
