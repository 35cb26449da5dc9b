"""XML as GPS units and GIS programs write it, which is often not quite to the standard."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from estimators.core.errors import InputError


def parse(text: str, name: str) -> Element:
    """The tree, with bare tags: `gx:Track` is `Track`, whether or not its prefix was declared.

    Broken XML raises a ValueError.
    """

    def refuse_doctype(*_: object) -> None:
        # Its entities could name other files, or unfold without end.
        raise InputError(f"{name}: this kind of file cannot have a DOCTYPE. Export it again.")

    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = lambda tag, attributes: builder.start(
        _bare(tag), {_bare(key): value for key, value in attributes.items()}
    )
    parser.EndElementHandler = lambda tag: builder.end(_bare(tag))
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise ValueError(str(error)) from None
    return builder.close()


def _bare(tag: str) -> str:
    return tag.rpartition(":")[2]
