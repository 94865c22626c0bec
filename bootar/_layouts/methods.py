"""Join a procedure to a layout, as one function with the options and documentation of both.

A layout is a function ``apply(data, procedure, /, *, its own options)``.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from dataclasses import fields
from inspect import Parameter
from typing import Any, get_args, get_origin, get_type_hints

from bootar._options import Options
from bootar._procedures.base import Procedure
from bootar._types import Column

_LAST = [field.name for field in fields(Options)]


def join(
    layout: Callable[..., Any], procedure: type[Procedure[Any]], name: str, owner: str | None
) -> Callable[..., Any]:
    """A method of the accessor named `owner`, or a plain function."""
    data, _, *own = inspect.signature(layout, eval_str=True).parameters.values()
    own = [p for p in own if p.name != "correction" or procedure.corrections]
    names = [parameter.name for parameter in own]

    def call(holder: Any, /, *arguments: Any, **options: Any) -> Any:
        given = {name: options.pop(name) for name in names if name in options}
        chosen = procedure.corrected(given.get("correction"))
        return layout(holder._data if owner else holder, chosen(*arguments, **options), **given)

    hints = get_type_hints(procedure)
    options = [
        parameter.replace(annotation=hints[parameter.name])
        for parameter in inspect.signature(procedure).parameters.values()
    ]
    first = Parameter("self", Parameter.POSITIONAL_ONLY) if owner else data
    parameters = sorted([first, *own, *options], key=lambda p: (p.kind, p.name in _LAST))
    returned = _returned(get_type_hints(layout)["return"], procedure)
    vars(call)["__signature__"] = inspect.Signature(parameters, return_annotation=returned)
    call.__annotations__ = {p.name: p.annotation for p in parameters[bool(owner) :]}
    call.__annotations__["return"] = returned
    call.__doc__ = _documentation(layout, procedure)
    call.__module__, call.__name__ = "bootar", name
    # A misspelt option's TypeError comes from the dataclass.
    call.__qualname__, procedure.__init__.__qualname__ = f"{owner}.{name}" if owner else name, name
    return call


def _returned(declared: Any, procedure: type[Procedure[Any]]) -> Any:
    if get_args(declared):  # a table, or its one column
        return Column if procedure.only else get_args(declared)[0]
    if isinstance(declared, type):
        return declared
    bases = (base for kind in procedure.__mro__ for base in getattr(kind, "__orig_bases__", ()))
    return next(get_args(base)[0] for base in bases if get_origin(base) is Procedure)


def _documentation(layout: Callable[..., Any], procedure: type[Procedure[Any]]) -> str:
    """The procedure's docstring, with the layout's parameters and what the layout returns."""
    if not layout.__doc__ or not procedure.__doc__:
        return inspect.cleandoc(procedure.__doc__ or "")
    (summary, ours), (remark, theirs) = _sections(procedure.__doc__), _sections(layout.__doc__)
    parameters = f"{theirs['Parameters']}\n{ours['Parameters']}"
    for name in ("series", *([] if procedure.corrections else ["correction"])):
        parameters = re.sub(rf"^{name} :.*\n(    .*\n)*", "", parameters, flags=re.MULTILINE)
    returns = theirs.get("Returns", ours.get("Returns", "")).replace("{columns}", procedure.columns)
    if procedure.only and "{columns}" in theirs.get("Returns", ""):
        returns = f"Series\n    Each series' {procedure.only}, or ``<NA>`` if it has a problem."
    sections = f"Parameters\n----------\n{parameters}\n\nReturns\n-------\n{returns}"
    return f"{summary}\n\n{remark}\n\n{sections}"


def _sections(docstring: str) -> tuple[str, dict[str, str]]:
    summary, *rest = re.split(r"\n\n(\w+)\n-+\n", inspect.cleandoc(docstring))
    return summary, dict(zip(rest[::2], rest[1::2], strict=True))
