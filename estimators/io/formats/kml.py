"""KML with nothing left in it that could name another file or an address."""

from xml.etree import ElementTree

from estimators.core.errors import InputError
from estimators.io.formats import markup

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
    root = markup.parse(text, name)
    if root.find(".//NetworkLink") is not None:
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
        if child.tag == "Track":
            copy.append(_track_as_line(child))
        elif child.tag == "MultiTrack":
            copy.append(_copied(child, "MultiGeometry"))
        elif child.tag in _KEPT:
            copy.append(_copied(child, child.tag))
    return copy


def _track_as_line(track: ElementTree.Element) -> ElementTree.Element:
    """Google Earth's form for what a GPS recorded. A fix may be empty."""
    fixes = [(fix.text or "").split() for fix in track.findall("coord")]
    line = ElementTree.Element("LineString")
    coordinates = ElementTree.SubElement(line, "coordinates")
    coordinates.text = " ".join(",".join(fix[:2]) for fix in fixes if fix)
    return line
