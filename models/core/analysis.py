"""From a request type to a public function: its options' documentation, and its arguments' way into the request.

An option's rule, default and description are declared once, in a request type. A function repeats only its name and
the Python types that it takes, for editors and type checkers; a test holds the two together.
"""

import functools
import inspect
import textwrap
from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

from failfit.models.core.columns import aligned, in_unit
from failfit.models.core.errors import InputError
from failfit.models.core.logs import Log
from failfit.models.core.logs.base import Kind
from failfit.models.core.options import Request
from failfit.models.core.providers import provided
from failfit.models.core.results import Result
from failfit.models.core.wording import listing

if TYPE_CHECKING:
    import pandas as pd

LogLike: TypeAlias = "Log | pd.DataFrame"
FromLog = Mapping[Kind, Callable[[Any], dict[str, Any]]]
"""For each kind of log that an analysis takes, the options that such a log stands for."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Request = TypeVar("_Request", bound=Request)
_PLACE = "{options}"


def documented(request: type[Request]) -> Callable[[_Function], _Function]:
    """Put the request's options where the docstring's Parameters say `{options}`, and name a misspelt one."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def checked(*args: Any, **options: Any) -> Any:
            try:
                return function(*args, **options)
            except TypeError as error:
                unbound = error.__traceback__ and not error.__traceback__.tb_next  # the function was never entered
                if unbound and len(args) <= 1:  # bad input raises InputError, whichever door it came through
                    own = signature.parameters.keys() - request.model_fields.keys()
                    request.parse({name: value for name, value in options.items() if name not in own})
                raise

        checked.__doc__ = inspect.cleandoc(function.__doc__ or "").replace(_PLACE, _parameters(request, signature))
        return cast(_Function, checked)

    return decorate


def analysis(request: type[Request], result: type[Result]) -> Callable[[_Function], _Function]:
    """`documented`, for a function that the command and the service offer too: they find both types on it."""

    def decorate(function: _Function) -> _Function:
        public = documented(request)(function)
        vars(public).update(request=request, result=result)
        return public

    return decorate


def _parameters(request: type[Request], signature: inspect.Signature) -> str:
    order, entries = list(signature.parameters), []
    for name in sorted(request.model_fields, key=lambda name: order.index(name) if name in order else len(order)):
        field, parameter = request.model_fields[name], signature.parameters.get(name)
        if field.exclude:
            continue
        types = [str(parameter.annotation).removesuffix(" | None")] if parameter else []
        if isinstance(field.default, str | int | float):
            types.append(f"default {field.default!r}")
        elif not field.is_required():
            types.append("optional")
        text = textwrap.fill(field.description or "", 100, initial_indent="    ", subsequent_indent="    ")
        entries.append(f"{name} : {', '.join(types)}\n{text}")
    return "\n".join(entries)


def typed_log(given: object, kinds: Collection[Kind]) -> Log:
    """A typed log as it is, or a table as `read` understands it; either way of one of these kinds."""
    only = next(iter(kinds)) if len(kinds) == 1 else None
    log: Log = given if isinstance(given, Log) else provided("read", given, kind=only)
    if log.kind not in kinds:
        raise InputError(
            f"This analysis takes a log of kind {listing([f'`{kind}`' for kind in kinds], 'or')}, not of kind "
            f"`{log.kind}`. `report` takes any kind.",
            option="kind",
        )
    return log


def request_of(
    request: type[_Request], arguments: Mapping[str, Any], from_log: FromLog | None = None, unit: str | None = None
) -> _Request:
    """The request that a function's `locals()` stand for, with any `**reading`. None is an option left out.

    `unit` is that of a log which comes apart from the request.
    """
    fields = request.model_fields
    own = {name: value for name, value in arguments.items() if name in fields}
    options = {name: value for name, value in (own | arguments.get("reading", {})).items() if value is not None}
    if from_log and arguments["log"] is not None:
        log = typed_log(arguments["log"], from_log)
        held = from_log[log.kind](log) | ({"unit": log.unit} if log.unit and "unit" in fields else {})
        for name in sorted(held.keys() & options.keys()):
            if name != "unit" or options[name] != log.unit:
                raise InputError(f"`{name}` comes from the log here. Leave it out, or give no log.", option=name)
        options |= held
    options, used = in_unit(aligned(options), options.get("unit", unit))
    return request.parse(options | ({"unit": used} if used != unit and "unit" in fields else {}))
