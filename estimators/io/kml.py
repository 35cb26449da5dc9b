"""KML with nothing left in it that could name another file or an address."""

from xml.etree import ElementTree

from estimators.errors import InputError

_NAMESPACE = "http://www.opengis.net/kml/2.2"
_KEPT = {
    *("Document", "Folder", "Placemark", "name"),
    *("Schema", "SimpleField", "ExtendedData", "SchemaData", "SimpleData", "Data", "value"),
    *("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry"),
    *("outerBoundaryIs", "innerBoundaryIs", "coordinates"),
}
DISPLAY_COLUMNS = (
    *("id", "description", "timestamp", "begin", "end", "altitudeMode"),
    *("tessellate", "extrude", "visibility", "drawOrder", "icon"),
)
"""GDAL gives these to every layer, whatever the file holds."""


def placemarks_only(text: str, name: str) -> bytes:
    if "<!DOCTYPE" in text:
        raise InputError(f"{name}: a KML file cannot have a DOCTYPE. Export it again.")
    root = ElementTree.fromstring(text.lstrip())
    if root.find(".//{*}NetworkLink") is not None:
        raise InputError(
            f"{name} links to other files, which are not fetched. Save the shapes themselves as KML."
        )
    copy = _copied(root, "kml")
    copy.attrib = {"xmlns": _NAMESPACE}
    return bytes(ElementTree.tostring(copy, encoding="utf-8", xml_declaration=True))


def _copied(element: ElementTree.Element, tag: str) -> ElementTree.Element:
    copy = ElementTree.Element(tag)
    copy.text = element.text
    for name, value in element.items():
        if name == "type":
            # GDAL would read a blank or `NA` in a field of numbers as 0.
            copy.set(name, "string")
        elif name == "name" or (name == "id" and tag == "Schema"):
            copy.set(name, value)
        elif name == "schemaUrl":
            copy.set(name, "#" + value.rpartition("#")[2])
    for child in element:
        if (own := child.tag.rpartition("}")[2]) in _KEPT:
            copy.append(_copied(child, own))
    return copy
