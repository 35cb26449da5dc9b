"""`wildtally plots`, `wildtally grid` and the command of every other kind of survey."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dashboard.commands.flags import add_json, add_options, values
from dashboard.commands.output import Progress, print_json, remark
from estimators import simulation
from estimators.errors import InputError
from estimators.formatting import number, text_table
from estimators.kinds import Kind
from estimators.options import SEED
from estimators.results import Estimate
from estimators.simulation.options import REPLICATES, SCHEDULER, WORKERS

if TYPE_CHECKING:
    from estimators.simulation import Study

_CHECKING = (REPLICATES, SEED, WORKERS, SCHEDULER)
_FIGURES = ("total", "se", "lower", "upper")


@dataclass(frozen=True)
class EstimateCommand:
    kind: Kind

    def declare(self, parser: ArgumentParser) -> None:
        kind = self.kind
        first, *others = kind.files
        parser.add_argument(first.name, metavar="FILE", help=first.help)
        for place, file in enumerate(others, 2):
            required = place <= kind.required_files
            parser.add_argument(file.flag, metavar="FILE", required=required, help=file.help)
        parser.add_argument(
            "--subareas", metavar="FILE", help="Polygons that each get their own total."
        )
        parser.add_argument(
            "--subarea-name", metavar="COL", help="The column that names the subareas."
        )
        if kind.subareas_by_column:
            parser.add_argument(
                "--subarea-column",
                metavar="COL",
                help="Instead: a column whose values each get a total.",
            )
        parser.add_argument(
            "--check",
            action="store_true",
            help="Simulate surveys like this one, to see which intervals hold.",
        )
        parser.add_argument(
            "--out", metavar="DIR", type=Path, help="Write the results to this folder."
        )
        add_json(parser)
        add_options(parser, "reading the files", kind.reading)
        add_options(parser, "model", kind.model)
        add_options(parser, "interval", kind.interval)
        add_options(parser, "with --check", [o for o in _CHECKING if o not in kind.model])

    def run(self, arguments: Namespace) -> None:
        kind, package = self.kind, self.kind.module()
        files, reading, model, interval, checking = (
            values(arguments, group)
            for group in (kind.files, kind.reading, kind.model, kind.interval, _CHECKING)
        )
        fit = package.fit(package.Survey(**files, **reading), **model)
        whole = fit.estimate(**interval)
        estimate = _with_subareas(fit, whole, arguments, interval)
        remark("Note", estimate.notes)
        remark("Warning", estimate.warnings)

        result, text = estimate.to_dict(), [repr(estimate)]
        if hasattr(fit, "_slow_details"):
            result["details"] |= fit._slow_details(whole)
        if not arguments.json:
            text.append(self._methods(fit, interval))
            cards = kind.pictures.cards(fit, whole, ())
            text += [f"{card.title}\n{text_table(card.table)}" for card in cards if card.table]
        if estimate is not whole:
            text.append(_table("Subarea", [(part["name"], part) for part in estimate.parts]))
        if arguments.check:
            shown: dict[str, Any] = {
                name: interval[name] for name in ("level", "trim") if name in interval
            }
            study, words = self._check(fit, shown, checking)
            result["check"] = {**study.to_dict(**shown), "verdict": words}
            text += [study.text(**shown), words]
        if arguments.out:
            from estimators.io.export import result_files, write_files

            contents = result_files(
                result, kind.pictures.tables(fit, whole), fit.survey._data.plane
            )
            inputs = filter(None, [*files.values(), arguments.subareas, model.get("knots")])
            paths = write_files(arguments.out, contents, inputs)
            remark("Note", [f"wrote {', '.join(path.name for path in paths)} to {arguments.out}."])
        if arguments.json:
            print_json(result)
        else:
            print("\n\n".join(text))

    def _methods(self, fit: Any, interval: dict[str, Any]) -> str:
        estimates = self.kind.estimates(fit, interval)
        rows = [(method, asdict(estimate)) for method, estimate in estimates.items()]
        if self.kind.design_based_method not in estimates:
            rows.append(("design-based", rows[0][1]["design_based"]))
        return _table("Method", rows)

    def _check(
        self, fit: Any, shown: dict[str, Any], checking: dict[str, Any]
    ) -> tuple["Study", str]:
        from estimators.simulation.verdict import LEAST_FOR_A_VERDICT, verdict

        tuning = {name: value for name, value in shown.items() if name != "level"}
        scenario = self.kind.module().scenario_like(fit, **tuning)
        progress = Progress(checking["replicates"], "simulated surveys")
        study = simulation.run(
            scenario,
            level=shown["level"],
            progress=lambda so_far: progress.show(so_far.replicates),
            **checking,
        )
        words = verdict(study, self.kind.method_names, **shown)
        if study.replicates < LEAST_FOR_A_VERDICT:
            words += f" With under {LEAST_FOR_A_VERDICT} surveys, that says little."
        return study, f"{words} {scenario.description}"


def _with_subareas(
    fit: Any, whole: Estimate, arguments: Namespace, interval: dict[str, Any]
) -> Estimate:
    column = getattr(arguments, "subarea_column", None)
    if arguments.subareas and column:
        raise InputError("Give either `--subareas` or `--subarea-column`, not both.")
    if arguments.subareas:
        return whole._with_parts(
            fit.estimate_in(arguments.subareas, name=arguments.subarea_name, **interval)
        )
    if arguments.subarea_name:
        raise InputError("`--subarea-name` names a column of `--subareas`. Give that file too.")
    return whole._with_parts(fit.estimate_by(column, **interval)) if column else whole


def _table(heading: str, rows: list[tuple[str, Any]]) -> str:
    body = [[name, *(number(row[figure]) for figure in _FIGURES)] for name, row in rows]
    return text_table([[heading, "Total", "SE", "Lower", "Upper"], *body])
