"""The name of what is counted, such as "jay territories". It is plural, and is never inflected."""

import re

ANIMALS, GROUPS = "animals", "groups"
_ONE_SIGHTING = re.compile(
    r"\b(group|cluster|school|pod|herd|flock|pack|troop|covey|famil(y|ie)|part(y|ie)|pair|brood|colon(y|ie)|"
    r"sighting|detection|object|territor(y|ie)|nest|burrow|den|lodge|mound|pile|dung|scat|pellet|dropping|"
    r"carcass|track|sign|cue|call|song|blow|tree|plant|stake|tee)(e?s)?\b",
    re.IGNORECASE,
)


def of_groups(noun: str | None) -> str:
    """For a total of sightings whose sizes are not used, which must not pass for one of individuals.

    >>> of_groups(None), of_groups("dolphins"), of_groups("dolphin schools"), of_groups("duck nests")
    ('groups', 'groups of dolphins', 'dolphin schools', 'duck nests')
    """
    if not noun:
        return GROUPS
    return noun if _ONE_SIGHTING.search(noun) else f"{GROUPS} of {noun}"


def capitalised(noun: str) -> str:
    """To start a label.

    >>> capitalised("groups of Dall's porpoises")
    "Groups of Dall's porpoises"
    """
    return noun[:1].upper() + noun[1:]
