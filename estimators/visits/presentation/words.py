"""What to call the things in a repeat-visit survey. Occupancy never speaks of animals."""

from estimators.core.errors import counted
from estimators.core.formatting import percent
from estimators.core.nouns import capitalised
from estimators.core.results import Estimate, is_occupancy

_CHANCE = "Chance of being occupied"
REPEATED = ("counts", "detections")
"""The protocols that do not tell one animal from another."""


def is_found_or_not(estimate: Estimate) -> bool:
    """Whether a visit's record is only 0 or 1."""
    return is_occupancy(estimate) or estimate.details["protocol"] == "detections"


def has_cells(estimate: Estimate) -> bool:
    """Whether the total is that of a real grid, and not of the sites or of a bare area."""
    return estimate.details["has_grid"] and not estimate.details.get("region_area")


def whole(estimate: Estimate) -> str:
    """What the total is for."""
    if has_cells(estimate):
        return "the grid"
    return "the region" if estimate.details["has_grid"] else "the surveyed sites"


def per_unit(estimate: Estimate) -> str:
    """The title of a map, or of an axis, of what each unit holds."""
    if is_occupancy(estimate):
        return _CHANCE
    where = "in a cell" if has_cells(estimate) else "at a site"
    return f"{capitalised(estimate.noun)} {where}"


def site_count(estimate: Estimate) -> str:
    """What a site's dot on the map stands for."""
    if is_found_or_not(estimate):
        return "Detections"
    if estimate.details["protocol"] == "counts":
        return "Largest count"
    return f"{capitalised(estimate.noun)} seen"


def naive_count(estimate: Estimate) -> str:
    """Completes "The naive total is …"."""
    if not estimate.details["has_grid"]:
        if is_found_or_not(estimate):
            return "the number of sites with a detection"
        is_largest = estimate.details["protocol"] == "counts"
        return "the sum of the sites' largest counts" if is_largest else "the number seen"
    scaled = " times the cells" if has_cells(estimate) else ", scaled up to the region"
    if is_found_or_not(estimate):
        return f"the share of sites with a detection{scaled}"
    if estimate.details["protocol"] == "counts":
        return f"the mean of the sites' largest counts{scaled}"
    return f"the mean count{scaled}"


def effort(estimate: Estimate) -> str:
    details = estimate.details
    sites = counted(details["sites"], "site")
    if is_found_or_not(estimate):
        seen = f"detected at {estimate.observed:,} of {sites}"
    elif details["protocol"] == "counts":
        seen = f"at least {estimate.observed:,} seen at {sites}"
    else:
        seen = f"{estimate.observed:,} seen at {sites}"
    if area := details.get("region_area"):
        return f"{capitalised(seen)}, in a region of {area}."
    if not details["has_grid"]:
        return f"{capitalised(seen)}. With no grid, the total is of these sites alone."
    return f"{capitalised(seen)}, in a grid of {counted(details['cells'], 'cell')}."


def assumptions(estimate: Estimate) -> list[str]:
    details = estimate.details
    found = _of_detection(estimate)
    if has_cells(estimate):
        found.append("Sites are like the cells that share their covariates.")
    elif details["has_grid"]:
        found.append("The sites are a random sample of the region.")
    else:
        found.append("The total is of the surveyed sites, and says nothing of the ground between.")
    if (beyond := 1 - details["exposure"]) > 0.005 and estimate.method != "srs":
        found.append(
            f"{percent(beyond, 2)} of the total is of {estimate.noun} beyond the routes' reach. That rests "
            f"on how {'detections' if is_found_or_not(estimate) else 'counts'} rise with route length, "
            "carried on to routes far longer than any walked."
        )
    return found


def _of_detection(estimate: Estimate) -> list[str]:
    noun, protocol = estimate.noun, estimate.details["protocol"]
    if is_occupancy(estimate):
        return [
            "No site became occupied or empty during the survey, and the species was never recorded "
            "where it was absent.",
            "Visits were independent, and the species was equally easy to find at all occupied sites "
            "with the same covariates. If not, the total is too low.",
        ]
    if protocol == "distance":
        return [f"All {noun} right beside the observer were seen, before they moved."]
    if protocol not in REPEATED:
        return [
            f"No {noun} came or went during the survey, each was told from the others, "
            "and all at a site were equally easy to see."
        ]
    mistakes = "none was counted twice on a visit" if protocol == "counts" else "no record is false"
    return [
        f"No {noun} came or went during the survey, {mistakes}, and all at a site were equally easy "
        "to detect, each independently of the others.",
        "Nothing but those assumptions tells many that are hard to detect from few that are easy. "
        "A small breach can move the total far, and still pass the test of fit."
        if protocol == "counts"
        else f"The species is found more often at some sites only because they hold more {noun}, or "
        "through the covariates of detection. Any other cause passes for abundance.",
    ]
