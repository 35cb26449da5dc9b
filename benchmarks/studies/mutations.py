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
    """Its guards are in tests/guards/test_<kind>.py."""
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
    ("plots", "plots/overdispersion.py"): [
        ("process variance halved", "method, trims) * (process", "method, trims) * (process / 2"),
        ("parameter variance halved",
         "gradient @ self.model.covariance @ gradient", "gradient @ self.model.covariance @ gradient / 2"),
        ("OD and TG: factor halved", "kept / freedom", "kept / freedom / 2"),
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
        ("robust: under the Poisson variance", "max(sandwich, process + parameters)", "sandwich"),
        ("robust: herds between plots halved", "2 * covariance @", "covariance @"),
        ("robust: herds on unsampled ground dropped", "+ within_unsampled", ""),
        ("robust: credit for herd-mates halved", "2 * influence @", "influence @"),
        ("robust: degrees of freedom tripled", "3 * variance**2", "9 * variance**2"),
    ],
    ("plots", "plots/layout.py"): [
        ("variance of cut plots dropped", "own * inside * (1 - inside)", "0"),
        ("variance of overlaps dropped", "np.maximum(2 * own - 1, 0)", "0"),
    ],
    ("plots", "plots/intervals.py"): [
        ("lower end not on the log scale", "total / ratio", "total * (1 - spread)"),
        ("upper end not on the log scale", "total * ratio", "total * (1 + spread)"),
        ("lower end under those seen", "ratio, prediction.seen)", "ratio, 0)"),
        ("one-sided quantile", "(1 + np.atleast_2d(levels)) / 2", "np.atleast_2d(levels)"),
        ("design-based: variance halved", "[scatter *", "[scatter / 2 *"),
        ("design-based: no finite population correction",
         "unsampled * layout.whole.area", "layout.whole.area**2"),
        ("design-based: normal quantile", "_quantile(levels, freedom)", "_quantile(levels, np.inf)"),
        ("design-based: lower end under those seen", "reach, seen)", "reach, 0)"),
        ("none seen: variance halved", "(1 + ratio) / 2", "(1 + ratio) / 4"),
        ("none seen: one-sided upper end", "np.log(1 / tail)", "np.log(0.5 / tail)"),
    ],
    ("plots", "plots/subareas.py"): [
        ("subarea: gap left out of the SE", "np.hypot(interval.se, gap)", "interval.se"),
        ("subarea: own variance halved", "np.sqrt(own_variance)", "np.sqrt(own_variance / 2)"),
        ("subarea: lower end not widened", "own - reach", "own"),
        ("subarea: upper end not widened", "own + reach", "own"),
    ],
    ("grid", "grid/kriging.py"): [
        ("kriging variance halved", "max(float(variance), 0.0)", "max(float(variance) / 2, 0.0)"),
        ("variance of the coefficients dropped", "+ design @ multipliers", ""),
        ("subarea: its own variance halved",
         "self._block(weights, spread)", "self._block(weights, spread / 2)"),
    ],
    ("grid", "grid/likelihood.py"): [
        ("ML in place of REML", "len(white) - self.restricted * len(information)", "len(white)"),
        ("SPEDRA: binomial variance halved",
         "np.maximum(mean, 0) * chance", "np.maximum(mean, 0) / 2 * chance"),
        ("SPEDRA: sightability variance halved",
         "np.outer(mean, mean) * doubt", "np.outer(mean, mean) * doubt / 2"),
        ("SPEDRA: product of field and sightability dropped", "+ doubt) * true", ") * true"),
        ("few sites: under the Poisson variance", "1), poisson)", "1), poisson / 2)"),
        ("few sites: variance halved", "scatter / max(freedom, 1)", "scatter / max(freedom, 1) / 2"),
    ],
    ("grid", "grid/stratum.py"): [
        ("covariance of strata halved", "+ between", "+ between / 2"),
    ],
    ("grid", "grid/detection.py"): [
        ("SPEDAR: sightability variance halved",
         "total**2 * self.inverse_variance", "total**2 * self.inverse_variance / 2"),
        ("SPEDAR: kriging variance halved", ") * variance", ") * variance / 2"),
        ("SPEDAR: binomial variance halved", "(1 - self.mean)", "(1 - self.mean) / 2"),
        ("SPEDAR: bootstrap variance halved", "inverse.var(ddof=1)", "inverse.var(ddof=1) / 2"),
        ("bootstrap covariance halved", "np.sqrt(samples - 1)", "np.sqrt(2 * samples)"),
        ("known detection: SE halved", "se * probability[:, None]", "se / 2 * probability[:, None]"),
    ],
    ("grid", "grid/sightability.py"): [
        ("delta covariance halved", "cholesky(self.covariance)", "cholesky(self.covariance / 2)"),
    ],
    ("grid", "grid/sampling.py"): [
        ("SRS: sampling variance halved", "(1 - fraction) * scatter", "(1 - fraction) * scatter / 2"),
        ("SRS: binomial variance halved", "fraction * missing", "fraction * missing / 2"),
        ("SRS: sightability variance halved", "loadings @ loadings", "loadings @ loadings / 2"),
    ],
    ("grid", "grid/model.py"): [
        ("one-sided quantile", "ndtri(1 - tail)", "ndtri(1 - 2 * tail)"),
        ("lower end under those seen", "reach, self.seen)", "reach, 0)"),
        ("upper end too near", "+ reach", "+ 0.9 * reach"),
        ("none seen: normal upper end", "np.log(1 / tail)", "ndtri(1 - tail)"),
    ],
    ("transects", "transects/conventional.py"): [
        ("conventional: SE halved", "np.sqrt(parts.sum())", "np.sqrt(parts.sum()) / 2"),
        ("conventional: encounter rate variance halved", "scatter * k", "scatter / 2 * k"),
        ("conventional: line lengths ignored", "lengths * counts.sum() / lengths.sum()", "counts.mean()"),
        ("conventional: detection variance halved",
         "detection.covariance @ slope", "detection.covariance @ slope / 2"),
        ("conventional: variance of group size dropped", "scale * sizes[own]", "scale * sizes.mean()"),
        ("conventional: one transect's variance halved",
         "corrected @ corrected", "corrected @ corrected / 2"),
        ("conventional: normal quantile", "stdtrit(self.freedom,", "stdtrit(1e9,"),
        ("conventional: CV taken as the log's SD", "np.log1p(", "np.abs("),
        ("conventional: symmetric lower end", "self.total / ratio", "self.total * (2 - ratio)"),
        ("conventional: symmetric upper end", "self.total * ratio", "self.total * (2 - 1 / ratio)"),
        ("conventional, none seen: SE halved", "0.0, one_group,", "0.0, one_group / 2,"),
        ("conventional, none seen: normal upper end",
         "-np.log((1 - np.atleast_1d(levels)) / 2)", "quantile"),
    ],
    ("transects", "transects/detection.py"): [
        ("conventional: spline's penalty dropped", "scores.T + penalty", "scores.T"),
    ],
    ("transects", "transects/process.py"): [
        ("LGCP: clumps ignored", "curves = posterior_draws(", "clumping, curves = 1.0, posterior_draws("),
        ("LGCP: field halved in the total",
         "self.field_at(vertices, year) +", "self.field_at(vertices, year) / 2 +"),
    ],
    ("transects", "transects/model.py"): [
        ("LGCP: group size's SD halved", "dirichlet(weights,", "dirichlet(4 * weights,"),
    ],
    ("transects", "spatial/spde.py"): [
        ("LGCP: field's prior SD halved", "4 * np.pi * kappa2", "np.pi * kappa2"),
        ("LGCP: field does not drift", "correlation**self.gaps", "0.999**self.gaps"),
    ],
    ("transects", "inference/thinning.py"): [
        ("LGCP: detection's SD halved", "-= own[:, 0]", "-= (own[:, 0] + own[:, 0].mean()) / 2"),
        ("LGCP: error of detection's covariates dropped",
         "contrasts.T @ scores", "0 * contrasts.T @ scores"),
    ],
    ("transects", "inference/latent.py"): [
        ("LGCP: count's SD halved", "rng.gamma(self.points,", "rng.gamma(4 * self.points, 0.25,"),
        ("LGCP: coefficients' SD halved", "noise[nodes:]", "noise[nodes:] / 2"),
        ("LGCP: field's SD halved", "noise[:nodes]", "noise[:nodes] / 2"),
    ],
    ("transects", "inference/draws.py"): [
        ("LGCP: variance halved", "tamed.std()", "tamed.std() / 2**0.5"),
        ("LGCP: one-sided lower end", "(1 - level) / 2", "1 - level"),
        ("LGCP: one-sided upper end", "(1 + level) / 2", "level"),
    ],
    ("visits", "inference/thinning.py"): [
        ("detection's SD halved", "-= own[:, 0]", "-= (own[:, 0] + own[:, 0].mean()) / 2"),
        ("error of detection's covariates dropped", "contrasts.T @ scores", "0 * contrasts.T @ scores"),
    ],
    ("visits", "inference/latent.py"): [
        ("count's SD halved", "rng.gamma(self.points,", "rng.gamma(4 * self.points, 0.25,"),
        ("coefficients' SD halved", "noise[nodes:]", "noise[nodes:] / 2"),
        ("SD of the field at the sites halved", "noise[:nodes]", "noise[:nodes] / 2"),
    ],
    ("visits", "visits/prediction.py"): [
        ("Poisson variance dropped", "seen + rng.poisson(", "seen + np.round("),
        ("cells' noise dropped", "squares * np.expm1(", "0 * np.expm1("),
        ("field between the sites halved", "* field_sd[own]", "* field_sd[own] / 2"),
    ],
    ("visits", "visits/result.py"): [
        ("interval for the expected total",
         "total_interval(drawn.realised,", "total_interval(drawn.expected,"),
    ],
    ("visits", "inference/draws.py"): [
        ("variance halved", "tamed.std()", "tamed.std() / 2**0.5"),
        ("one-sided lower end", "(1 - level) / 2", "1 - level"),
        ("one-sided upper end", "(1 + level) / 2", "level"),
    ],
    ("visits", "visits/naive.py"): [
        ("naive: variance halved", "np.sqrt(variance)", "np.sqrt(variance / 2)"),
        ("naive: no finite population correction", "1 - sizes.sum() / whole", "1"),
        ("naive: normal quantile", "stdtrit(sites - 1,", "stdtrit(1e9,"),
        ("naive: lower end under zero", "np.maximum(total - reach, 0)", "total - reach"),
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
        [sys.executable, "-m", "pytest", "-xq", "--tb=no", f"tests/guards/test_{kind}.py"],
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
