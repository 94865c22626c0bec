"""Make an accessor's method from a public function, which gives it its options and docstring.

A layout is a function ``apply(data, procedure, /, *, its own options)``.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any, TypeAlias, get_args

from bootar._procedures.base import Procedure
from bootar._types import Column

Function: TypeAlias = Callable[..., Any]

_SELF = Parameter("self", Parameter.POSITIONAL_ONLY)


def forward(function: Function) -> Function:
    """The method that calls the function on the accessor's data."""

    def method(accessor: Any, /, *arguments: Any, **options: Any) -> Any:
        return function(accessor._data, *arguments, **options)

    signature = inspect.signature(function)
    _, *options = signature.parameters.values()
    _declare(method, signature.replace(parameters=[_SELF, *options]))
    method.__doc__ = inspect.getdoc(function)
    return method


def join(layout: Function, function: Function, procedure: type[Procedure[Any]]) -> Function:
    """The method that runs the function's procedure in a layout, with the options of both."""
    of_layout = inspect.signature(layout, eval_str=True)
    _, _, *layout_options = of_layout.parameters.values()
    if not procedure.corrections:
        layout_options = [option for option in layout_options if option.name != "correction"]
    _, *options = inspect.signature(function).parameters.values()
    # A layout gives a table, or its one column.
    returned = Column if procedure.only else get_args(of_layout.return_annotation)[0]
    parameters = sorted([_SELF, *layout_options, *options], key=lambda parameter: parameter.kind)
    signature = Signature(parameters, return_annotation=returned)

    def method(accessor: Any, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            given = signature.bind(accessor, *arguments, **keywords).arguments
        except TypeError as error:
            raise TypeError(f"{function.__name__}() {error}") from None
        for_layout = {p.name: given[p.name] for p in layout_options if p.name in given}
        return layout(accessor._data, procedure.called_by(function, given), **for_layout)

    _declare(method, signature)
    method.__doc__ = _documentation(layout, function, procedure)
    return method


def _declare(method: Function, signature: Signature) -> None:
    _, *options = signature.parameters.values()
    vars(method)["__signature__"] = signature
    method.__annotations__ = {option.name: option.annotation for option in options}
    method.__annotations__["return"] = signature.return_annotation


def _documentation(layout: Function, function: Function, procedure: type[Procedure[Any]]) -> str:
    """The function's docstring, with the layout's parameters and what the layout returns."""
    if not layout.__doc__ or not function.__doc__:  # under python -OO
        return ""
    (summary, ours), (remark, theirs) = _sections(function.__doc__), _sections(layout.__doc__)
    parameters = f"{theirs['Parameters']}\n{ours['Parameters']}"
    for name in ["series", "y"] if procedure.corrections else ["series", "correction"]:
        parameters = re.sub(rf"^{name} :.*\n(    .*\n)*", "", parameters, flags=re.MULTILINE)
    returns = theirs["Returns"].replace("{columns}", procedure.columns)
    if procedure.only:
        returns = f"Series\n    Each series' {procedure.only}, or ``<NA>`` if it has a problem."
    sections = {"Parameters": parameters, "Returns": returns}
    sections |= {title: ours[title] for title in ("See Also", "References")}
    written = [f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items()]
    return "\n\n".join([summary, remark, *written])


def _sections(docstring: str) -> tuple[str, dict[str, str]]:
    summary, *rest = re.split(r"\n\n([\w ]+)\n-+\n", inspect.cleandoc(docstring))
    return summary, dict(zip(rest[::2], rest[1::2], strict=True))
