"""`wildtally plan --from`: the next survey, from the last one's analysis."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

from dashboard.commands.output import print_json, remark
from estimators import planning
from estimators.analysis.bundles import open_analysis
from estimators.analysis.effort import NO_BASIS, effort_for, more_effort
from estimators.analysis.single import Outcome, estimated
from estimators.errors import InputError, listing
from estimators.formatting import percent, text_table
from estimators.planning import options
from estimators.planning.drawing import outline_of, unit_size_of
from estimators.results import JSON_FORMAT

_FOR_PLOTS = (
    *options.SETTING,
    *options.COSTS,
    options.UNIT_SIZE,
    options.FRACTION,
    options.BUDGET,
    options.DECLINE,
)


def last_survey(path: str) -> Outcome:
    recipe = open_analysis(Path(path))
    if recipe.has_many:
        raise InputError(f"{path} holds several surveys. Plan from the analysis of one of them.")
    outcome = estimated(recipe)
    remark("Warning for the last survey", outcome.whole.warnings)
    return outcome


def fill_in(arguments: Namespace, outcome: Outcome) -> None:
    """Give the flags that were left out their values from a plot survey."""
    setting, survey = planning.Setting.from_fit(outcome.fit), outcome.fit.survey
    found: dict[str, object] = {"population": setting.population}
    if arguments.cluster_size is None and arguments.cluster_spread is None:
        found |= {name: getattr(setting, name) for name in ("cluster_size", "cluster_spread")}
    if arguments.budget is None:
        found |= {"unit_size": unit_size_of(survey)}
    taken = {
        name: value
        for name, value in found.items()
        if getattr(arguments, name) is None and value is not None
    }
    vars(arguments).update(taken)
    if arguments.region is None and arguments.region_size is None:
        arguments.region = outline_of(survey)
    flags = (
        f"--{name.replace('_', '-')} {value if isinstance(value, str) else f'{value:.6g}'}"
        for name, value in taken.items()
    )
    remark("Note", [f"taken from the survey: {' '.join(flags)}."] * bool(taken))


def give_effort(arguments: Namespace, outcome: Outcome) -> None:
    """For the other kinds, whose plan is more or less of the same."""
    unusable = [option.flag for option in _FOR_PLOTS if getattr(arguments, option.name) is not None]
    if unusable := unusable + [
        f"--{name}" for name in ("region", "out") if getattr(arguments, name)
    ]:
        raise InputError(
            f"Only a survey of plots takes {listing(unusable)}. This one takes `--target-cv`."
        )
    fit, estimate = outcome.fit, outcome.whole
    target, efforts = options.TARGET_CV.check(arguments.target_cv), more_effort(fit, estimate)
    if not efforts:
        raise InputError(NO_BASIS)
    planned = effort_for(fit, estimate, target) if target else None
    if arguments.json:
        warnings = [check._to_dict() for check in estimate.warnings]
        print_json(
            {
                "format": JSON_FORMAT,
                "planned": planned and asdict(planned),
                "efforts": [*map(asdict, efforts)],
                "warnings": warnings,
            }
        )
        return
    if planned:
        print(
            f"About {planned.amount}, {planned.factor:.2f} times the last survey, "
            f"for a CV of {percent(target)}\n"
        )
    rows = [
        [f"{each.factor:g}", each.amount, percent(each.cv, 2), f"± {percent(each.margin, 2)}"]
        for each in efforts
    ]
    print(text_table([["Times", "Effort", "CV", f"{percent(estimate.level)} interval"], *rows]))
    unit = outcome.recipe.kind.module("effort").EFFORT
    print(f"\nA rough guide, with more or fewer {unit}, if the animals are spread as they were.")
