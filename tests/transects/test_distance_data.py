"""The data sets of the R package Distance, against its results and those of mrds."""

import numpy as np
import pytest

from estimators import transects
from estimators.core.results import headline
from tests.transects import distance_fits

# In these, R's search stopped short of the maximum. Ours must be higher, and still never rise.
SHORT_OF_THE_MAXIMUM = {"PTExercise_hn_herm4", "PTExercise_hr_poly4", "ducknest_hn_herm4"}


@pytest.mark.parametrize("first_letters", ["ABCDE", "L", "PS", "acdm", "stu", "w"])
def test_every_reference_fit_is_reproduced(data, first_letters):
    references, surveys = distance_fits.references(data), {}
    for name in [name for name in references if name[0] in first_letters]:
        reference = references[name]
        model, counting = (
            reference["model"],
            "individuals" if "groups" in reference["result"] else "groups",
        )
        files = str((reference["file"], reference.get("prepare_in_R")))
        if files not in surveys:
            size = "size" if counting == "individuals" else None
            surveys[files] = distance_fits.read(data, reference, size=size)
        fit = transects.fit(surveys[files], **distance_fits.model_settings(reference))
        estimate, expected = fit.estimate(), distance_fits.expected(reference, counting)[-1]
        found, aic = headline(estimate), estimate.details["detection"]["aic"]
        if name in SHORT_OF_THE_MAXIMUM:
            detection = fit._fitted.model.detection
            logs = detection.distances.detection_function.log_probability(
                detection.parameters, np.linspace(0, 1, 500), np.zeros((500, 0))
            )
            assert np.diff(logs).max() <= 0, name
            assert 0 < reference["detection"]["aic"] - aic < 0.2, name
            continue
        # Round points, `ds` takes the ground within the left truncation off both p and the covered area.
        inner = model.get("left_truncation", 0) / model["truncation"]
        once = 1 - inner**2 if model["transect"] == "point" else 1
        assert aic == pytest.approx(reference["detection"]["aic"], abs=0.2), name
        assert found.estimate == pytest.approx(once * expected["estimate"], rel=0.01), name
        if "se_caution" not in reference:
            assert found.se == pytest.approx(once * expected["se"], rel=0.04), name


@pytest.mark.parametrize(
    ("name", "fraction", "corrections"),
    [
        ("CueCountingExample_hn", 0.5, "blows=25:5"),
        ("Duiker_hr", "42/360", None),
        ("wren_cuecount_hr", None, "songs=1.4558:0.2428"),
        ("sikadeer_hn", None, "decay=163:13,pellets=25"),
    ],
)
def test_cues_cameras_and_dung_give_the_animals_of_dht2(data, name, fraction, corrections):
    reference = distance_fits.references(data)[name]
    survey = distance_fits.read(data, reference, sample_fraction=fraction)
    fit = transects.fit(survey, **distance_fits.model_settings(reference))
    estimate, multiplied = fit.estimate(corrections=corrections), reference["with_multipliers"]
    expected = multiplied.get("geographical", multiplied)["abundance"][-1]
    assert estimate.total == pytest.approx(expected["estimate"], rel=0.01)
    assert estimate.se == pytest.approx(expected["se"], rel=0.04)
    assert {check.code for check in estimate.warnings} <= {"poor-detection-fit", "few-transects"}
