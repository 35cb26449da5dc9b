"""What a GIS keeps beside a GeoTIFF. It is read here, since GDAL would follow links in it."""

from dataclasses import dataclass, field
from pathlib import Path

from estimators.core.errors import InputError
from estimators.io.formats import markup
from estimators.io.formats.text import decoded

ENDINGS = (".aux.xml", ".tfw")
_BAND_TAGS = ("NoDataValue", "Scale", "Offset")


@dataclass
class Settings:
    """Each takes the place of the GeoTIFF's own. Bands are numbered from 1."""

    transform: tuple[float, ...] | None = None
    """In rasterio's order."""
    world_transform: tuple[float, ...] | None = None
    """For an image that has no other."""
    crs: str | None = None
    numbers: dict[int, dict[str, float]] = field(default_factory=dict)
    """By band, and then by NoDataValue, Scale or Offset."""
    descriptions: dict[int, str] = field(default_factory=dict)


def beside(path: Path) -> list[Path]:
    found = path.with_name(f"{path.name}.aux.xml"), path.with_suffix(".tfw")
    return [sidecar for sidecar in found if sidecar.is_file()]


def settings_of(path: Path) -> Settings:
    settings = Settings()
    for part in beside(path):
        text = decoded(part.read_bytes(), part.name)[0]
        try:
            if part.suffix == ".tfw":
                # A world file gives the centre of the first cell, and not its corner.
                a, d, b, e, x, y = map(float, text.replace(",", ".").split())
                settings.world_transform = a, b, x - (a + b) / 2, d, e, y - (d + e) / 2
            else:
                _read_auxiliary(text, part.name, settings)
        except ValueError:
            raise InputError(
                f"{path.name} may have its no-data value, scale or position in {part.name}, which "
                "cannot be read. Export it as one GeoTIFF."
            ) from None
    return settings


def _read_auxiliary(text: str, name: str, settings: Settings) -> None:
    root = markup.parse(text, name)
    if any(root.find(tag) is not None for tag in _BAND_TAGS):
        raise ValueError("a band's setting that names no band")
    if written := root.findtext("GeoTransform"):
        x, a, b, y, d, e = map(float, written.split(","))
        settings.transform = a, b, x, d, e, y
    settings.crs = root.findtext("SRS")
    for band in root.findall("PAMRasterBand"):
        place = int(band.get("band", 1))
        for tag in _BAND_TAGS:
            if written := band.findtext(tag):
                settings.numbers.setdefault(place, {})[tag] = float(written)
        if description := band.findtext("Description"):
            settings.descriptions[place] = description
