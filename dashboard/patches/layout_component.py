"""Panel's `JSComponent`, with three of its private methods overridden.

In a notebook Panel has no hook round the showing of an output or the handling of its messages, and both
must keep other threads' updates out. And it walks through every chart in a component, in every component
round that, to tag data models that have already tagged themselves.
"""

from typing import Any

from panel.custom import JSComponent

from dashboard.patches.notebooks import changing_the_page


class LayoutComponent(JSComponent):
    def _on_msg(self, ref: str, manager: Any, msg: Any) -> None:
        with changing_the_page():
            super()._on_msg(ref, manager, msg)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        with changing_the_page():
            return super()._repr_mimebundle_(include, exclude)

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str) -> None:
        if f"__ref:{ref}" not in props.tags:
            props.tags = [*props.tags, f"__ref:{ref}"]
