"""The named models on one log: the one that the user chose, and all of them."""

from dataclasses import replace

from pydantic import Field

from failfit.models.core.errors import InputError
from failfit.models.core.fits import Fit
from failfit.models.core.logs import GrowthLog
from failfit.models.core.progress import announce
from failfit.models.growth_models.catalogue import MODELS, fit_log
from failfit.models.growth_models.model import FitSettings
from failfit.models.growth_models.options import FitOptions

_STEPS_ASIDE = 12  # along the curves of a fit that no chart draws


class ChoiceOptions(FitOptions):
    model: str | None = Field(
        default=None,
        description="The model whose figures to give, instead of those that allow for not knowing the model.",
    )


def chosen_fit(log: GrowthLog, options: ChoiceOptions, settings: FitSettings) -> Fit | None:
    if not options.model:
        if options.method:
            detail = "`method` says how to fit one model. Give `model` too."
            raise InputError(detail, option="model", choices=list(MODELS))
        return None
    return fit_log(log, options.model, options.method_for(options.model), settings)


def fit_all(log: GrowthLog, options: ChoiceOptions, chosen: Fit | None) -> tuple[Fit, ...]:
    """Every model by every method that needs nothing more than the log, and the one that was asked for."""
    settings = replace(options.settings_for(log, curve_steps=_STEPS_ASIDE), shared={})
    asked = {(chosen.model, chosen.method): chosen} if chosen else {}
    wanted = [
        (model.name, method)
        for model in MODELS.values()
        for method, kinds in model.estimators.items()
        if log.kind in kinds and method != "bayes" and (method != "fixed" or options.alpha is not None)
    ]
    wanted += [key for key in asked if key not in wanted]
    fits: list[Fit] = []
    for key in wanted:
        announce("Fitting models", len(fits) / len(wanted))
        fits.append(asked.get(key) or fit_log(log, *key, settings))
    return tuple(fits)
