"""The words that fit a survey of lines, of points or of cameras."""

from estimators.core.errors import counted
from estimators.core.formatting import number
from estimators.core.results import Estimate, has_total

_LEAST_SNAPSHOTS = 100
"""Nobody visits a point so often, so a sector with this much effort is a camera's."""


def sampler(estimate: Estimate) -> str:
    """What distances are measured from: a line, a point or a camera."""
    details = estimate.details
    if details["sampler"] == "line":
        return "line"
    snapshots = details["effort"] >= _LEAST_SNAPSHOTS * details["lines"]
    return "camera" if snapshots and details["sample_fraction"] < 1 else "point"


def label(estimate: Estimate) -> str:
    names = {"line": "Line transects", "point": "Point transects", "camera": "Camera traps"}
    return names[sampler(estimate)]


def unit(estimate: Estimate) -> str:
    """What one row of effort is."""
    return "segment" if sampler(estimate) == "line" else sampler(estimate)


def at_zero(estimate: Estimate) -> str:
    return "on the line" if sampler(estimate) == "line" else f"at the {sampler(estimate)}"


def effort(estimate: Estimate) -> str:
    details, length = estimate.details, estimate.details["length_unit"]
    when = f" in {details['year']}" if details["year"] else ""
    where = f"along {number(details['effort'])} {length}"
    if (name := sampler(estimate)) != "line":
        where = f"{'by' if name == 'camera' else 'from'} {counted(details['lines'], name)}"
        if name == "camera":
            where += f" ({number(details['effort'])} snapshots)"
        elif details["effort"] != details["lines"]:
            where += f" (effort {number(details['effort'])})"
    seen = f"{counted(details['sightings'], 'group')} seen{when} {where}"
    if not has_total(estimate):
        return f"{seen}, with no area for a total."
    return f"{seen}, in {number(details['area'])} {length}²."


def assumptions(estimate: Estimate) -> list[str]:
    details, name = estimate.details, sampler(estimate)
    measured = "is in the right class" if details["breaks"] else "is exact"
    seen = f"Every group {at_zero(estimate)} itself was seen, where it was before it moved"
    if name == "camera":
        seen = "Every group just in front of a camera was recorded, and none was drawn to it or shunned it"
    if on_line := details["detection"]["on_line"]:
        where = at_zero(estimate) if on_line["independence"] == "point" else "at every distance"
        seen = f"The two observers saw groups independently {where}, and matched them rightly"
    found = [f"{seen}, and each distance {measured}."]
    if details["left_truncation"]:
        nearest = f"{number(details['left_truncation'])} {details['distance_unit']}"
        found.append(f"The detection curve holds within {nearest} too, where no sighting is used.")
    figure = "total is the number" if has_total(estimate) else "density is that"
    placed = f"{name.capitalize()}s were placed without regard to the animals."
    return [*found, f"{placed} The {figure} expected at any one time."]
