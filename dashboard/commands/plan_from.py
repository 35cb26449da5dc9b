"""`wildtally plan --from`: the next survey, from the last one's analysis."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

from dashboard.commands.output import print_json, remark
from estimators import planning
from estimators.analysis.bundles import open_analysis
from estimators.analysis.effort import NO_BASIS, effort_for, floor_sentence, more_effort
from estimators.analysis.single import Outcome, estimated
from estimators.core.errors import InputError, listing
from estimators.core.formatting import percent, text_table
from estimators.core.results import JSON_FORMAT, checks_as_json
from estimators.planning import options
from estimators.planning.drawing import outline_of, unit_size_of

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
    found["correction_cv"] = outcome.whole.corrections.cv or None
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
    if taken:
        remark("Note", [f"taken from the survey: {' '.join(flags)}."])


def give_effort(arguments: Namespace, outcome: Outcome) -> None:
    """For the other kinds, and plots without an outline, whose plan is more or less of the same."""
    unusable = [option.flag for option in _FOR_PLOTS if getattr(arguments, option.name) is not None]
    unusable += [f"--{name}" for name in ("region", "out") if getattr(arguments, name)]
    if unusable:
        raise InputError(
            f"Only a survey of plots takes {listing(unusable)}, and it needs an outline. "
            "This one takes `--target-cv`."
        )
    fit, estimate = outcome.fit, outcome.whole
    target, efforts = options.TARGET_CV.check(arguments.target_cv), more_effort(fit, estimate)
    if not efforts:
        raise InputError(NO_BASIS)
    planned = effort_for(fit, estimate, target) if target else None
    if arguments.json:
        warnings = checks_as_json(estimate.warnings)
        print_json(
            {
                "format": JSON_FORMAT,
                "planned": planned and asdict(planned),
                "efforts": [*map(asdict, efforts)],
                "floor_cv": estimate.corrections.cv,
                "warnings": warnings,
            }
        )
        return
    if planned and target:
        # The search stops at a quarter of the last survey, which may do better than was asked.
        reached = percent(target) if planned.cv > 0.98 * target else percent(planned.cv, 2)
        print(
            f"About {planned.amount}, {planned.factor:.2f} times the last survey, "
            f"for a CV of {reached}\n"
        )
    rows = [
        [f"{each.factor:g}", each.amount, percent(each.cv, 2), f"± {percent(each.margin, 2)}"]
        for each in efforts
    ]
    print(text_table([["Times", "Effort", "CV", f"{percent(estimate.level)} interval"], *rows]))
    unit = outcome.recipe.kind.estimation().effort.units(estimate)
    print(
        f"\n{floor_sentence(estimate)}A rough guide, with more or fewer {unit}, "
        "if the population is spread as it was."
    )
