"""Counts of another protocol are named, and valid removals are fitted."""

import numpy as np
import pytest

from estimators import InputError, analysis
from tests.visits import made_up
from tests.visits.made_up import GRID, codes, plain

_, SITES, SITE_OF = made_up.population(scale=3)
PRESENT = np.bincount(SITE_OF, minlength=len(SITES))


def removal(chances, names="pass1 pass2 pass3", seed=1, present=PRESENT):
    rng, left, table = np.random.default_rng(seed), present, SITES.copy()
    for name, chance in zip(names.split(), chances, strict=False):
        table[name] = rng.binomial(left, chance)
        left = left - table[name].to_numpy()
    return table


def repeated(names, chances=(0.6, 0.55, 0.5)):
    rng = np.random.default_rng(1)
    return SITES.assign(
        **{n: rng.binomial(PRESENT, p) for n, p in zip(names.split(), chances, strict=True)}
    )


@pytest.mark.parametrize("seed", range(8))
def test_two_passes_give_the_closed_form(seed):
    """Seber and Le Cren's c₁²/(c₁ − c₂). Large catches used to throw the search on to its bound."""
    table = removal([0.25, 0.25], seed=seed, present=5 * PRESENT)
    first, second = table.pass1.sum(), table.pass2.sum()
    found = plain(table, covariates=None, protocol="removal").estimate()
    assert found.total == pytest.approx(
        first**2 / (first - second) * len(GRID) / len(SITES), rel=1e-3
    )


@pytest.mark.parametrize(
    ("table", "reading", "words"),
    [
        (repeated("count1 count2 count3"), {}, "set `protocol` to counts"),
        (repeated("y1 y2 y3"), {"protocol": "removal"}, "look like repeated counts"),
        (
            repeated("y1 y2 y3").pipe(lambda t: t.assign(y1=t.y1 // 9, y2=0, y3=1)),
            {},
            "`occupancy`",
        ),
        (SITES.assign(ch=np.resize(["101", "110", "000", "011"], len(SITES))), {}, "`occupancy`"),
        (removal([0.4] * 3), {}, "set `protocol` to removal"),
        (
            removal([0.4] * 3, "dc1 dc2 dc3").assign(length=2 + SITES.index % 3),
            {"protocol": "distance", "distance_from": "line", "route_length": "length"},
            "area of each strip",
        ),
    ],
    ids=range(6),
)
def test_counts_of_another_protocol_are_named(table, reading, words):
    with pytest.raises(InputError, match=words) as refusal:
        plain(table, **reading)
    assert "set `--protocol`." not in str(refusal.value)


def test_removals_that_are_in_doubt():
    for names in ("0-2min 2-4min 4-6min", "min0-2 min3-5 min6-8", "0-3min 4-6min 7-9min"):
        right = removal([0.4] * 3, names)
        assert codes(plain(right, protocol="removal", counts=names.split())) == set()
    assert "catches-uneven" in codes(plain(removal([0.4, 0.2, 0.6]), protocol="removal"))
    lost = removal([0.4] * 3).pipe(lambda t: t.assign(pass1=t.pass1.mask(t.index < 20)))
    assert "pass-skipped" in codes(plain(lost, protocol="removal"))
    cut_short = removal([0.4] * 3).pipe(lambda t: t.assign(pass3=t.pass3.mask(t.index < 20)))
    assert codes(plain(cut_short, protocol="removal")) == set()
    assert "observers-unclear" in codes(plain(repeated("y1 y2 y3"), protocol="double-observer"))


def test_bare_breaks_are_in_the_coordinates_metres_and_an_area_has_the_unit_of_its_name():
    table = removal([0.2, 0.4, 0.4], "dc1 dc2 dc3").assign(**{"Circle (ha)": np.pi * 9})
    rings = {"protocol": "distance", "distance_from": "point"}
    right = plain(table, breaks="0,100,200,300m", **rings).estimate().total
    assert plain(table, breaks="0,100,200,300", **rings).estimate().total == pytest.approx(right)
    relative = {"breaks": "0,1,2,3", **rings}
    assert plain(table, site_area="Circle (ha)", **relative).estimate().total == pytest.approx(
        right
    )
    assert "site-area-assumed" in codes(plain(table, **relative))


def test_cells_beyond_the_sample_matter_only_if_they_could_hold_animals():
    table = made_up.histories()
    table[made_up.HISTORIES] = table[made_up.HISTORIES].mul(table.forest < 45, axis=0) * 3
    table.loc[table.forest < 20, made_up.HISTORIES] *= 5
    barren = GRID.assign(forest=GRID.forest.mask((GRID.y > 18_000) & (GRID.forest > 50), 400))
    assert "covariates-extrapolated" not in codes(plain(table, barren))
    stretched = GRID.assign(forest=GRID.forest.mask(GRID.y > 18_000, -40))
    assert "covariates-extrapolated" in codes(plain(table, stretched))


def test_surveys_by_a_column_of_the_animals_share_all_sites():
    table = made_up.histories()
    sites, animals = table.drop(columns=made_up.HISTORIES), made_up.animals(table)
    animals["species"] = np.where(animals.site.str.endswith(("1", "2", "3")), "wren", "robin")
    files = {"sites": sites, "grid": GRID, "animals": animals}
    settings = {"covariates": "forest", "field": False, "crs": "m"}
    described = {"kind": "visits", "by": "species", "files": files, "settings": settings}
    wrens = analysis.run(described, workers=1).estimates["wren"]
    assert wrens.total == plain(sites, animals=animals[animals.species == "wren"]).estimate().total
    described["files"] = {"sites": animals.merge(sites), "grid": GRID}
    wrens = analysis.run(described, workers=1).estimates["wren"]
    assert "zeros-missing" in {check.code for check in wrens.warnings}


def test_a_history_whose_name_was_damaged_is_not_dropped_in_silence():
    table = made_up.histories()
    assert "histories-unused" in codes(plain(table.rename(columns={"100": "1.00E+02"})))
    assert "histories-unused" not in codes(plain(table.drop(columns="100")))
