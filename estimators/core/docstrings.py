"""The Parameters section of a public function's help, from what its options already declare."""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from estimators.core.options import Option

T = TypeVar("T", bound=Callable[..., Any])

TABLE = "A path, a DataFrame or a GeoDataFrame. `file.gpkg:layer` or `file.xlsx:sheet` names one of several."
_INDENTED = textwrap.TextWrapper(96, "    ", "    ", break_on_hyphens=False)
_FORMS = {
    "FILE": TABLE,
    "LENGTH": 'A length with its unit, such as "1.5km", or a bare number.',
    "TERMS": "Text, or a list of terms.",
    "NAME=VALUE[:SE],…": 'Text, or a dictionary such as {"availability": (0.65, 0.05), "pellets": 25}.',
}


def documented(*options: Option, **others: Any) -> Callable[[T], T]:
    """Describe each parameter, by `others` or else its option, ahead of Returns and Examples.

    The options that the signature does not name are those of its `**` parameter. Several
    functions may share the text `returns`, and `details` lists an estimate's keys.
    """

    def decorate(function: T) -> T:
        text = inspect.cleandoc(function.__doc__ or "").replace(
            "{returns}", others.get("returns", "")
        )
        start = min(
            text.find(f"\n{name}\n--") % (len(text) + 1) for name in ("Returns", "Examples")
        )
        parameters = _section("Parameters", dict(_parameters(function, options, others)))
        keys = _section("Keys of `details`", others["details"]) if "details" in others else ""
        function.__doc__ = f"{text[:start]}\n{parameters}{text[start:]}\n\n{keys}".strip()
        return function

    return decorate


def _parameters(
    function: Callable[..., Any], options: tuple[Option, ...], others: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    declared = {option.name: option for option in options}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from ((f"{o.name}, default {o.default!r}", _about(o)) for o in declared.values())
        elif name not in ("self", "cls"):
            default = (
                "" if parameter.default is parameter.empty else f", default {parameter.default!r}"
            )
            option = declared.pop(name, None)
            yield name + default, _about(option) if option and name not in others else others[name]


def _about(option: Option) -> str:
    form = _FORMS.get(option.metavar or "", "")
    if option.choices:
        form = f"The choices are {described(option.choices)}"
    elif option.bounds:
        noun = (
            "A share" if option.percent else "A whole number" if option.type is int else "A number"
        )
        form = "{} from {:,.15g} to {:,.15g}.".format(noun, *option.bounds)
    label = "" if option.label.lower() == option.name.replace("_", " ") else f"{option.label}. "
    return f"{label}{option.help} {form}"


def _section(title: str, entries: Mapping[str, str]) -> str:
    body = "".join(f"{name}\n{_INDENTED.fill(about)}\n" for name, about in entries.items())
    return f"{title}\n{'-' * len(title)}\n{body}"


def described(choices: Mapping[str, str]) -> str:
    return " ".join(f"{name!r}: {about.rstrip('.')}." for name, about in choices.items())
