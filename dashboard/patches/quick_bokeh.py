"""Five of Bokeh's inner loops, without their waste. They took half of the time of opening a page.

Whenever Bokeh 3.9 looks for the models in a document, or sends one, it works out the default of every
property of every model, and then throws nearly all of them away. These give the same results from the
properties that are set. A test holds them equal, and other versions of Bokeh are left alone.
"""

from collections.abc import Callable
from typing import Any

import bokeh
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import util

bokehs_visit = util.visit_immediate_value_references
bokehs_query = HasProps.query_properties_with_values
bokehs_default: Any = getattr(PropertyDescriptor, "_get_default", None)
bokehs_instability = PropertyDescriptor.has_unstable_default
bokehs_theme = HasProps.themed_values
_UNSTABLE: dict[tuple[type, str], bool] = {}
_DEFAULTS: dict[tuple[type, str], Any] = {}
_REFERRING: dict[type, tuple[tuple[str, bool], ...]] = {}


def install() -> None:
    if bokeh.__version__.startswith("3.9."):
        util.visit_immediate_value_references = visit
        HasProps.query_properties_with_values = query  # type: ignore[method-assign]
        PropertyDescriptor._get_default = default
        PropertyDescriptor.has_unstable_default = instability
        HasProps.themed_values = theme  # type: ignore[method-assign]


def visit(value: Any, visitor: Callable[[Any], None]) -> None:
    if not isinstance(value, HasProps) or value.themed_values():
        bokehs_visit(value, visitor)
        return
    assigned, defaulted = value._property_values, value._unstable_default_values
    for name, has_model_by_default in _referring(value):
        if name in assigned:
            util.visit_value_and_its_immediate_references(assigned[name], visitor)
        elif name in defaulted:
            util.visit_value_and_its_immediate_references(defaulted[name], visitor)
        elif has_model_by_default:
            util.visit_value_and_its_immediate_references(getattr(value, name), visitor)


def query(
    self: Any,
    query: Callable[[Any], bool],
    *,
    include_defaults: bool = True,
    include_undefined: bool = False,
) -> dict[str, Any]:
    if include_defaults or include_undefined or self.themed_values():
        return dict(
            bokehs_query(
                self, query, include_defaults=include_defaults, include_undefined=include_undefined
            )
        )
    assigned, defaulted, found = self._property_values, self._unstable_default_values, {}
    for name in self.properties(_with_props=True):
        if (name in assigned or name in defaulted) and query(descriptor := self.lookup(name)):
            value = descriptor.get_value(self)
            if not (isinstance(value, PropertyValueContainer) and name in defaulted):
                found[name] = value
    return found


def default(self: Any, model: Any) -> Any:
    """One that Bokeh calls stable is the same for every model of a class."""
    if model.themed_values():
        return bokehs_default(self, model)
    if (key := (type(model), self.name)) in _DEFAULTS:
        return _DEFAULTS[key]
    value = bokehs_default(self, model)
    if self.name not in model._unstable_default_values:
        _DEFAULTS[key] = value
    return value


def instability(self: Any, model: Any) -> bool:
    """Whether a default is made anew for each model. It depends on the class alone."""
    if (key := (type(model), self.name)) not in _UNSTABLE:
        _UNSTABLE[key] = bokehs_instability(self, model)
    return _UNSTABLE[key]


def theme(self: Any) -> Any:
    """Bokeh's own raises and catches an error for each property of a model that has no theme."""
    return self.__dict__.get("__themed_values__")


def _referring(model: Any) -> tuple[tuple[str, bool], ...]:
    """The properties that can hold a model, and whether each does by default."""
    if (kind := type(model)) not in _REFERRING:
        names = []
        for name in model.properties_with_refs():
            found: list[Any] = []
            util.visit_value_and_its_immediate_references(
                model.lookup(name).instance_default(model), found.append
            )
            names.append((name, bool(found)))
        _REFERRING[kind] = tuple(names)
    return _REFERRING[kind]
