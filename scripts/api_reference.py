"""Write docs/api.md from the NumPy-style docstrings."""

import inspect
import re
import textwrap
from pathlib import Path

import bootar
import bootar.dask
from bootar._accessors import FrameAccessor, Windows

PAGE = Path(__file__).parent.parent / "docs" / "api.md"
INTRODUCTION = """\
# API reference

Generated from the docstrings by `make api`. Each function that takes a series is also a method of
`series.arboot`. Option strings match in any letter case, and an option that cannot apply to the
chosen method is an error unless it is at its default. Results come from the functions; their
constructors are not public, nor is any name that starts with an underscore."""


def signature(name, function):
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    call = f"{name}{inspect.Signature(parameters)}".replace("'", '"')
    return f"```text\n{textwrap.fill(call, 96, subsequent_indent='    ')}\n```"


def entries(body):
    """A section's ``name : type`` entries as a list."""
    for entry in re.split(r"\n(?=\S)", body):
        head, _, text = entry.partition("\n")
        name, _, kind = head.partition(" : ")
        line = f"- `{name}`" + (f" ({kind})" if kind else "") + (f": {text}" if text else "")
        yield textwrap.fill(" ".join(line.split()), 100, subsequent_indent="  ")


def markdown(documented):
    summary, *sections = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(documented))
    parts = [summary]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        content = f"```pycon\n{body}\n```" if title == "Examples" else "\n".join(entries(body))
        parts.append(f"**{title}**\n\n{content}")
    return re.sub(r"(?<!`)``(?!`)", "`", "\n\n".join(parts))


def describe(name, documented, depth=3):
    call = [signature(name, documented)] if inspect.isfunction(documented) else []
    return ["#" * depth + f" `{name}`", *call, markdown(documented)]


def members(prefix, owner, depth):
    kinds = inspect.getmembers(owner, lambda m: inspect.isfunction(m) or isinstance(m, property))
    for name, member in kinds:
        if not name.startswith("_"):
            yield from describe(f"{prefix}.{name}", member, depth)


def render():
    public = {name: getattr(bootar, name) for name in bootar.__all__}
    parts = [INTRODUCTION, "## Functions"]
    for name, function in public.items():
        parts += describe(name, function) if inspect.isfunction(function) else []
    parts += describe("datasets.load_us_macro", bootar.datasets.load_us_macro)
    for title, prefix, accessor in (
        ("DataFrames", "df.arboot", FrameAccessor),
        ("Windows", "windows", Windows),
        ("Dask", "ddf.arboot", bootar.dask._DaskAccessor),
    ):
        parts += [f"## {title}", markdown(accessor), *members(prefix, accessor, 3)]
    classes = {name: value for name, value in public.items() if inspect.isclass(value)}
    parts.append("## Results")
    for name, result in classes.items():
        if not issubclass(result, Exception):
            parts += [*describe(name, result), *members(name, result, 4)]
    parts.append("## Errors and warnings")
    for name, error in classes.items():
        if issubclass(error, Exception):
            parts += [*describe(name, error), f"A kind of `{error.__base__.__name__}`."]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
