"""The named scenarios of `wildtally simulate`."""

from dataclasses import replace
from typing import cast

from estimators.core.docstrings import described, documented
from estimators.simulation.options import require_scenario
from estimators.simulation.scenario import Scenario
from estimators.transects.studies import options
from estimators.transects.studies.replicate import TransectScenario
from estimators.transects.studies.simulated import simulate
from estimators.transects.studies.whales import sparse_year


@documented(*options.SCENARIO_OPTIONS, name=described(options.SCENARIOS))
def scenario(
    name: str,
    mesh_nodes: int | None = None,
    prior: str = options.PRIOR.default,
    detection: str | None = None,
) -> Scenario:
    """A scenario for `simulation.run`. Its target is the groups expected in the last year.

    Returns
    -------
    The scenario, with its `description` and `methods`.

    Examples
    --------
    >>> from estimators import transects
    >>> transects.scenario("transects-sparse").methods[-1].name
    'srs'
    """
    require_scenario(name, options.SCENARIOS)
    if name == "transects-sparse":
        simulated, model = sparse_year(), {"truncation": 6, "detection_covariates": "beaufort"}
    elif name == "transects-whales":
        simulated, model = simulate(), options.EXAMPLE_MODEL
    else:
        survey = name.removeprefix("transects-")
        simulated, model = simulate(survey=survey), dict(options.OTHER_EXAMPLES[survey].model)
    chosen = {"mesh_nodes": mesh_nodes, "prior": prior, "detection": detection}
    found = simulated.scenario(
        model | {key: value for key, value in chosen.items() if value is not None}
    )
    return replace(
        cast(TransectScenario, found), description=options.SCENARIOS[name], also_as_srs=True
    )
