"""`python start.py bench [NAME ...]` runs the benchmarks, or with a study's name, that study."""

import argparse
import os
import pkgutil
import platform

BENCHMARKS = (
    "plots",
    "grid",
    "transects",
    "distance",
    "visits",
    "scale",
    "files",
    "simulation",
    "commands",
    "charts",
    "screen",
    "load",
)
STUDIES = {
    "plots-tables": "benchmarks.studies.plots:tables",
    "plots-held-out": "benchmarks.studies.plots:held_out",
    "mapped": "benchmarks.studies.mapped:coverage",
    "mapped-check": "benchmarks.studies.mapped:check",
    "grid-tables": "benchmarks.studies.grid:tables",
    "transects-coverage": "benchmarks.studies.transects:coverage",
    "points-coverage": "benchmarks.studies.points:coverage",
    "points-designs": "benchmarks.studies.points:other_designs",
    "transects-sampler": "benchmarks.studies.transects:sampler",
    "transects-solvers": "benchmarks.studies.solvers:compare",
    "visits-coverage": "benchmarks.studies.visits:coverage",
    "visits-mixtures": "benchmarks.studies.visits:mixture_coverage",
    "visits-bias": "benchmarks.studies.visits_bias:causes",
    "visits-sampler": "benchmarks.studies.visits:sampler",
    "mutations": "benchmarks.studies.mutations:run",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python start.py bench", description=__doc__)
    known = [*BENCHMARKS, *STUDIES]
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    parser.add_argument("--replicates", type=int, help="For a study: replicates of each scenario.")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"unknown name {unknown.pop()}; choose from {', '.join(known)}")
    # As the command line does. It holds for the baselines too, which gain from it.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in arguments.names or BENCHMARKS:
        if name in STUDIES:
            pkgutil.resolve_name(STUDIES[name])(*filter(None, [arguments.replicates]))
        else:
            for figure in pkgutil.resolve_name(f"benchmarks.{name}:figures")():
                print(figure, flush=True)


if __name__ == "__main__":
    main()
