"""Break each variance and each interval on purpose, and show which test in tests/guards notices.

Each fault goes into a temporary copy of the library. The checkout is only read.
`python -m benchmarks.studies.mutations WORD ...` runs the faults with one of these words in their name.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[2]
_MOST_SECONDS = 300
_MOST_WORKERS = 8


@dataclass(frozen=True)
class Fault:
    kind: str
    """Its guards are in tests/guards/test_<kind>*.py."""
    name: str
    file: str
    """Within `estimators`."""
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.name}"


# By kind of survey and by file: the fault's name, a text that occurs once, and what replaces it.
# fmt: off
_TABLE = {
    ("plots", "plots/model/overdispersion.py"): [
        ("process variance halved", "method, trims) * (process", "method, trims) * (process / 2"),
        ("parameter variance halved",
         "gradient @ self.model.covariance @ gradient", "gradient @ self.model.covariance @ gradient / 2"),
        ("OD and TG: factor halved", "kept / df", "kept / df / 2"),
        ("OD and TG: factor under 1", "np.maximum(1, kept", "np.maximum(0, kept"),
        ("TG: trim ignored", 'trims if method == "TG" else 0.0', "0.0"),
        ("WR: wrong weights", "fitted**1.5", "fitted"),
        ("WR: factor under 1", "max(1.0, float(weights", "max(0.0, float(weights"),
        ("TL: process term halved", "omega * process", "omega * process / 2"),
        ("TL: parameter term not inflated", "local * parameters", "parameters"),
        ("TL-printed: parameter term halved", "gradient) @ gradient", "gradient) @ gradient / 2"),
        ("TL-printed: process term dropped", "self.trimmed(trims) * (process +", "self.trimmed(trims) * ("),
        ("robust: parameter term halved", "** 2 + share", "** 2 / 2 + share"),
        ("robust: process term halved", "+ share)", "+ share / 2)"),
        ("robust: leverage ignored", "np.minimum(leverage,", "np.minimum(0,"),
        ("robust: under the pooled variance", "self.pooled * poisson", "poisson"),
        ("robust: bias under uneven effort dropped", "+ self._bias(prediction) ** 2", ""),
        ("robust: lines and blocks ignored", "self.design_effect * self._among", "self._among"),
        ("robust: degrees of freedom of plots", "min(df, groups.number - 1)", "df"),
        ("robust: herds between plots halved", "2 * covariance @", "covariance @"),
        ("robust: herds on unsampled ground dropped", "+ within_unsampled", ""),
        ("robust: credit for herd-mates halved", "2 * influence @", "influence @"),
        ("robust: degrees of freedom tripled", "3 * variance**2", "9 * variance**2"),
    ],
    ("plots", "plots/reading/layout.py"): [
        ("variance of cut plots dropped", "weights * inside * (1 - inside)", "0"),
        ("variance of overlaps dropped", "np.maximum(2 * weights - 1, 0)", "0"),
    ],
    ("plots", "core/total.py"): [
        ("lower end not on the log scale", "estimate / ratio", "estimate * (1 - np.log(ratio))"),
        ("upper end not on the log scale", "estimate * ratio", "estimate * (1 + np.log(ratio))"),
        ("one-sided quantile", "(1 - np.atleast_1d(levels)) / 2", "1 - np.atleast_1d(levels)"),
        ("normal quantile", "stdtrit(self.df, 1 - tails)", "ndtri(1 - tails)"),
        ("none seen: normal upper end", "-np.log(tails)", "quantile"),
        ("subarea: gap left out of the SE", "np.hypot(self.se, gap)", "np.hypot(self.se, 0)"),
        ("subarea: lower end not widened", "np.minimum(lower, low)", "lower"),
        ("subarea: upper end not widened", "np.maximum(upper, high)", "upper"),
    ],
    ("plots", "plots/model/totals.py"): [
        ("lower end under those seen", "floor=prediction.seen", "floor=0"),
    ],
    ("plots", "inference/ratio.py"): [
        ("plain: leverage ignored", "1 - leverages, 1e-9", "1, 1e-9"),
        ("robust: variance between lines halved", "next_but_one) / 12", "next_but_one) / 24"),
    ],
    ("plots", "plots/model/plain.py"): [
        ("design-based: groups ignored", "groups.joins_plots and", "False and"),
        ("plain: normal interval", '"log-symmetric"', '"normal"'),
        ("design-based: variance halved", "ratio.variance", "ratio.variance / 2"),
        ("design-based: no finite population correction",
         "unsampled * layout.whole.area", "layout.whole.area**2"),
        ("design-based: normal quantile", "df=ratio.df", "df=np.inf"),
        ("design-based: lower end under those seen", "ratio.df, floor=seen", "ratio.df"),
        ("none seen: variance halved", "(1 + ratio) / 2", "(1 + ratio) / 4"),
    ],
    ("plots", "plots/model/subareas.py"): [
        ("subarea: own variance halved", "np.sqrt(direct_variance)", "np.sqrt(direct_variance / 2)"),
    ],
    ("grid", "grid/model/kriging.py"): [
        ("kriging variance halved", "max(float(variance), 0.0)", "max(float(variance) / 2, 0.0)"),
        ("variance of the coefficients dropped", "+ design @ multipliers", ""),
        ("subarea: its own variance halved",
         "weights, self._covariance_with(weights))", "weights, self._covariance_with(weights) / 2)"),
    ],
    ("grid", "grid/model/likelihood.py"): [
        ("ML in place of REML", "len(white) - self.restricted * len(information)", "len(white)"),
        ("SPEDRA: binomial variance halved",
         "np.maximum(mean, 0) * p", "np.maximum(mean, 0) / 2 * p"),
        ("SPEDRA: sightability variance halved",
         "np.outer(mean, mean) * p_covariance", "np.outer(mean, mean) * p_covariance / 2"),
        ("SPEDRA: product of field and sightability dropped", "+ p_covariance) * true", ") * true"),
        ("few sites: under the Poisson variance", "1), poisson)", "1), poisson / 2)"),
        ("few sites: variance halved", "residual_squares / max(df, 1)", "residual_squares / max(df, 1) / 2"),
    ],
    ("grid", "grid/model/stratum.py"): [
        ("covariance of strata halved", "+ between", "+ between / 2"),
        ("blocks across strata taken as independent", "+ between + through_groups", "+ between"),
        ("blocks across strata counted twice in the df", "len(in_groups) - 1", "np.inf"),
    ],
    ("grid", "grid/model/sandwich.py"): [
        ("residuals' variance halved", "+ errors @ errors", "+ errors @ errors / 2"),
        ("kriging: normal quantile", "df=self._df", "df=np.inf"),
    ],
    ("grid", "inference/satterthwaite.py"): [
        ("skew ignored in the df", "1 / float(", "100 / float("),
    ],
    ("grid", "grid/model/plain.py"): [
        ("plain: variance between blocks halved", "errors @ errors", "errors @ errors / 2"),
        ("plain: under the Poisson variance", "poisson)", "poisson / 2)"),
        ("plain: binomial variance halved", "+ binomial", "+ binomial / 2"),
        ("plain: sightability variance halved", "loadings @ loadings", "loadings @ loadings / 2"),
    ],
    ("grid", "detection/site_detection.py"): [
        ("SPEDAR: sightability variance halved",
         "total**2 * self.inverse_variance", "total**2 * self.inverse_variance / 2"),
        ("SPEDAR: kriging variance halved", ") * variance", ") * variance / 2"),
        ("SPEDAR: binomial variance halved", "(1 - self.mean)", "(1 - self.mean) / 2"),
        ("SPEDAR: bootstrap variance halved", "inverse.var(ddof=1)", "inverse.var(ddof=1) / 2"),
        ("bootstrap covariance halved", "np.sqrt(samples - 1)", "np.sqrt(2 * samples)"),
        ("known detection: SE halved", "se * probability[:, None]", "se / 2 * probability[:, None]"),
    ],
    ("grid", "detection/sightability.py"): [
        ("delta covariance halved", "cholesky(self.covariance)", "cholesky(self.covariance / 2)"),
    ],
    ("grid", "grid/model/sampling.py"): [
        ("SRS: sampling variance halved", "ratio.variance", "ratio.variance / 2"),
        ("SRS: binomial variance halved", "fraction * binomial", "fraction * binomial / 2"),
        ("SRS: sightability variance halved", "loadings @ loadings", "loadings @ loadings / 2"),
    ],
    ("grid", "grid/model/stratified.py"): [
        ("lower end under those seen", "floor=seen", "floor=0"),
        ("the residuals' interval dropped", "rival=by_residuals[0]", "rival=None"),
    ],
    ("grid", "core/total.py"): [
        ("one-sided quantile", "(1 - np.atleast_1d(levels)) / 2", "1 - np.atleast_1d(levels)"),
        ("upper end too near", "estimate + quantile * se", "estimate + 0.9 * quantile * se"),
        ("none seen: normal upper end", "-np.log(tails)", "quantile"),
    ],
    ("transects", "inference/ratio.py"): [
        ("conventional: encounter rate variance halved", "squares * units", "squares / 2 * units"),
        ("conventional: line lengths ignored", "counts - density * sizes", "counts - counts.mean()"),
    ],
    ("transects", "core/total.py"): [
        ("conventional: normal quantile", "stdtrit(self.df, 1 - tails)", "ndtri(1 - tails)"),
        ("conventional: CV taken as the log's SD", "np.log1p(cv**2)", "cv**2"),
        ("conventional: symmetric lower end", "estimate / ratio", "estimate * (2 - ratio)"),
        ("conventional: symmetric upper end", "estimate * ratio", "estimate * (2 - 1 / ratio)"),
        ("conventional, none seen: normal upper end", "-np.log(tails)", "quantile"),
        ("LGCP: variance halved", "(draws).std()", "(draws).std() / 2**0.5"),
        ("LGCP: one-sided lower end", "[tails, 1 - tails]", "[2 * tails, 1 - tails]"),
        ("LGCP: one-sided upper end", "[tails, 1 - tails]", "[tails, 1 - 2 * tails]"),
    ],
    ("transects", "transects/model/conventional.py"): [
        ("conventional: SE halved", "np.sqrt(parts.sum())", "np.sqrt(parts.sum()) / 2"),
        ("conventional: detection variance halved",
         "detection.covariance @ slope", "detection.covariance @ slope / 2"),
        ("conventional: variance of group size dropped", "scale * sizes[in_stratum]", "scale * sizes.mean()"),
        ("conventional: one transect's variance halved",
         "corrected @ corrected", "corrected @ corrected / 2"),
        ("conventional, none seen: SE halved", "0.0, one_group)", "0.0, one_group / 2)"),
    ],
    ("transects", "detection/distance_fit.py"): [
        ("conventional: spline's penalty dropped", "scores.T + penalty", "scores.T"),
    ],
    ("transects", "transects/model/process.py"): [
        ("LGCP: clumps ignored",
         "detection = posterior_draws(", "clumping, detection = 1.0, posterior_draws("),
        ("LGCP: field halved in the total",
         "self.field_at(vertices, year) +", "self.field_at(vertices, year) / 2 +"),
    ],
    ("transects", "transects/model/sample.py"): [
        ("LGCP: group size's SD halved", "dirichlet(weights,", "dirichlet(4 * weights,"),
    ],
    ("transects", "fields/spde.py"): [
        ("LGCP: field's prior SD halved", "4 * np.pi * kappa2", "np.pi * kappa2"),
    ],
    ("transects", "fields/autoregression.py"): [
        ("LGCP: field does not drift", "correlation**self.gaps", "0.999**self.gaps"),
    ],
    ("transects", "detection/thinning.py"): [
        ("LGCP: detection's SD halved", "-= joint[:, 0]", "-= (joint[:, 0] + joint[:, 0].mean()) / 2"),
        ("LGCP: error of detection's covariates dropped",
         "contrasts.T @ scores", "0 * contrasts.T @ scores"),
    ],
    ("transects", "inference/likelihoods.py"): [
        ("LGCP: count's SD halved", "rng.gamma(self.events,", "rng.gamma(4 * self.events, 0.25,"),
    ],
    ("transects", "inference/latent.py"): [
        ("LGCP: coefficients' SD halved", "noise[nodes:]", "noise[nodes:] / 2"),
        ("LGCP: field's SD halved", "noise[:nodes]", "noise[:nodes] / 2"),
    ],
    ("visits", "detection/thinning.py"): [
        ("detection's SD halved", "-= joint[:, 0]", "-= (joint[:, 0] + joint[:, 0].mean()) / 2"),
        ("error of detection's covariates dropped", "contrasts.T @ scores", "0 * contrasts.T @ scores"),
    ],
    ("visits", "inference/likelihoods.py"): [
        ("count's SD halved", "rng.gamma(self.events,", "rng.gamma(4 * self.events, 0.25,"),
    ],
    ("visits", "inference/latent.py"): [
        ("coefficients' SD halved", "noise[nodes:]", "noise[nodes:] / 2"),
        ("SD of the field at the sites halved", "noise[:nodes]", "noise[:nodes] / 2"),
    ],
    ("visits", "visits/model/prediction.py"): [
        ("Poisson variance dropped", "seen + rng.poisson(", "seen + np.round("),
        ("cells' noise dropped", "squares * np.expm1(", "0 * np.expm1("),
        ("field between the sites halved", "* field_sd[draws]", "* field_sd[draws] / 2"),
        ("interval for the expected total", "from_draws(self.realised,", "from_draws(self.expected,"),
        ("naive: variance halved", "cells * np.sqrt(variance)", "cells * np.sqrt(variance / 2)"),
        ("naive: no finite population correction", "1 - data.sizes.sum() / cells", "1"),
        ("naive: normal quantile", "df=ratio.df", "df=np.inf"),
        ("naive: lower end under zero", "df=ratio.df", "df=ratio.df, floor=-np.inf"),
    ],
    ("visits", "core/total.py"): [
        ("variance halved", "(draws).std()", "(draws).std() / 2**0.5"),
        ("one-sided lower end", "[tails, 1 - tails]", "[2 * tails, 1 - tails]"),
        ("one-sided upper end", "[tails, 1 - tails]", "[tails, 1 - 2 * tails]"),
    ],
}
# fmt: on
FAULTS = tuple(
    Fault(kind, name, file, old, new)
    for (kind, file), rows in _TABLE.items()
    for name, old, new in rows
)


def run(_replicates: int | None = None, *, words: Sequence[str] = ()) -> None:
    """Print the test that catches each fault. Exit with an error unless every one is caught.

    The guards are seeded, so the number of replicates that other studies take is ignored.
    """
    faults = [fault for fault in FAULTS if not words or any(word in str(fault) for word in words)]
    if not faults:
        sys.exit(f"No fault has {' or '.join(words)} in its name.")
    if stale := [f"{fault}: {why}" for fault in faults if (why := _staleness(fault))]:
        sys.exit("\n".join(stale))
    workers = min(os.cpu_count() or 1, _MOST_WORKERS)
    with TemporaryDirectory() as folder, ThreadPoolExecutor(workers) as pool:
        sound = _copied(Path(folder))
        for kind in dict.fromkeys(fault.kind for fault in faults):
            if (baseline := _guards(sound, kind)).returncode:
                sys.exit(f"The guards of {kind} fail without any fault.\n{baseline.stdout}")
        print("\n| Fault | Caught by |\n| --- | --- |")
        caught = 0
        outcomes = pool.map(partial(_outcome, sound), faults)
        for fault, outcome in zip(faults, outcomes, strict=True):
            print(f"| {fault} | {outcome} |", flush=True)
            caught += outcome.startswith("test_")
    print(f"\n{caught} of {len(faults)} faults were caught.")
    if caught < len(faults):
        sys.exit(1)


def _staleness(fault: Fault) -> str | None:
    path = ROOT / "estimators" / fault.file
    if not path.is_file():
        return f"there is no file {fault.file}."
    times = path.read_text("utf-8").count(fault.old)
    return None if times == 1 else f"{fault.old!r} occurs {times} times in {fault.file}."


def _copied(folder: Path) -> Path:
    for part in ("estimators", "tests/guards"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "tests/__init__.py"):
        shutil.copy(ROOT / file, folder / file)
    return folder


def _guards(folder: Path, kind: str) -> subprocess.CompletedProcess[str]:
    """`python -m` puts the folder first on the path, ahead of any installed wildtally."""
    settings = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
    settings |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONDONTWRITEBYTECODE": ""}
    # Wide enough that pytest's summary keeps the name of the exception.
    settings["COLUMNS"] = "400"
    return subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-xq",
            "--tb=no",
            *sorted(folder.glob(f"tests/guards/test_{kind}*.py")),
        ],
        cwd=folder,
        env={**os.environ, **settings},
        capture_output=True,
        text=True,
        timeout=_MOST_SECONDS,
    )


def _outcome(sound: Path, fault: Fault) -> str:
    """The test that caught it. A crash does not count: it says nothing of the test's sensitivity."""
    with TemporaryDirectory() as folder:
        broken = Path(shutil.copytree(sound, folder, dirs_exist_ok=True))
        path = broken / "estimators" / fault.file
        path.write_text(path.read_text("utf-8").replace(fault.old, fault.new), "utf-8")
        result = _guards(broken, fault.kind)
    if not result.returncode:
        return "**SURVIVED**"
    if failure := re.search(r"^FAILED \S+::(\S+) - (AssertionError|assert)", result.stdout, re.M):
        return failure[1]
    return f"**CRASHED**: {' '.join((result.stdout + result.stderr).splitlines()[-3:])}"


if __name__ == "__main__":
    run(words=sys.argv[1:])
