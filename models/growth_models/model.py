"""What a growth model offers, and the settings that every fit takes."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from failfit.models.bayes.options import GrowthSamplingOptions
from failfit.models.core.fits import Fit
from failfit.models.core.logs import GrowthLog
from failfit.models.core.logs.base import Kind
from failfit.models.core.options import DEFAULT_CONFIDENCE, DEFAULT_SEED
from failfit.models.core.tails import Tails
from failfit.models.growth_models.bounds.target import Target
from failfit.models.growth_models.cells import Cells, SteadyTrend
from failfit.models.growth_models.history import History
from failfit.models.growth_models.many import ManyFits, ManyLogs
from failfit.models.growth_models.waits import Prediction

DEFAULT_WINDOW = 5
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class FitSettings:
    """Validated options of one fit."""

    tails: Tails = Tails.of(DEFAULT_CONFIDENCE)  # noqa: RUF009 (a tuple)
    alpha: float | None = None
    window: int = DEFAULT_WINDOW
    resolution: float | None = None
    target: Target | None = None
    intervals: bool = True
    """False gives point estimates alone: every bound is None and the method is "none"."""
    curves: bool = True
    curve_steps: int = 50
    """Even steps along a curve, at most 300; some closer ones are added at its start."""
    goodness_of_fit: bool = True
    seed: int = DEFAULT_SEED
    sampling: GrowthSamplingOptions | None = None
    shared: dict[Hashable, Any] | None = field(default=None, compare=False)
    """Where one log is fitted by several models, the work that they have in common."""

    def once(self, work: Callable[..., _Found], *args: Hashable) -> _Found:
        shared = {} if self.shared is None else self.shared
        if (work, args) not in shared:
            shared[work, args] = work(*args)
        return cast(_Found, shared[work, args])


Estimator = Callable[[Any, FitSettings], Fit]
Predictor = Callable[[History, FitSettings], Prediction]


@dataclass(frozen=True)
class GrowthModel:
    """All that the rest of failfit knows of a model. Each model's file defines one as `MODEL`."""

    name: str
    title: str
    idea: str
    """What the model assumes, in one sentence for an engineer."""
    estimators: Mapping[str, Mapping[Kind, Estimator]]
    """By method, the default first, and then by the kind of log."""
    predict: Predictor
    """The wait for the next failure, for forecasts and backtests."""
    options: Mapping[str, str] = field(default_factory=dict)
    """The options that this model alone uses, each with the method that does."""
    steady_trend: Callable[[GrowthLog, Cells], SteadyTrend | None] | None = None
    """The model as a rival to a change point."""
    fit_many: Callable[[ManyLogs], ManyFits] | None = None
    """Point fits by maximum likelihood to many logs at once, for batches."""
