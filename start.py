"""Set wildtally up in `.venv` beside this file, and run it. Needs only Python 3.11 or later and pip.

python start.py                 open the dashboard
python start.py test [ARGS]     run the tests; ARGS go to pytest
python start.py lint            run ruff and mypy
python start.py bench [NAME]    run the benchmarks
python start.py plots ...       anything else goes to the `wildtally` command
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
FIND_BROWSER = ["-m", "tests.browser.chromium"]
# A file stays on one worker, so that its costly fixtures are made once. tests/conftest.py sets
# their order.
IN_PARALLEL = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", "--no-loadscope-reorder"]


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("wildtally needs Python 3.11 or later.")
    task, rest = arguments[0] if arguments else "", arguments[1:]
    for_developers = {
        "test": [FIND_BROWSER, ["-m", "pytest", *IN_PARALLEL, *rest]],
        "lint": [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]],
        "bench": [FIND_BROWSER, ["-m", "benchmarks", *rest]],
    }
    if task not in for_developers:
        install("requirements.txt")
        command = [PYTHON, "-m", "dashboard", *arguments]
        # In this process's place, a server stops when this is killed. Windows cannot do that.
        return subprocess.call(command) if os.name == "nt" else os.execv(PYTHON, command)
    install("requirements-dev.txt")
    # The tests start dozens of processes, each of which would compile the project again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    for step in for_developers[task]:
        if status := subprocess.call([PYTHON, *step], cwd=ROOT):
            return status
    return 0


def install(requirements: str) -> None:
    """Install the pinned versions, unless these very ones are there already."""
    inputs = [ROOT / name for name in (requirements, "requirements.txt", "pyproject.toml")]
    wanted = hashlib.sha256(b"".join([bytes(ROOT), *map(Path.read_bytes, inputs)])).hexdigest()
    stamp = ENVIRONMENT / f"{requirements}.installed"
    if stamp.exists() and stamp.read_text() == wanted and Path(PYTHON).exists():
        return
    print(f"Installing into {ENVIRONMENT}. The first time takes a minute or two.", file=sys.stderr)
    if not Path(PYTHON).exists() or not any(ENVIRONMENT.glob("*.installed")):
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    for what in (["--only-binary", ":all:", "-r", requirements], ["--no-deps", "--editable", "."]):
        if subprocess.call([*pip, *what], cwd=ROOT, stdout=sys.stderr):
            sys.exit("The installation failed; pip's message is above. Check the connection.")
    stamp.write_text(wanted)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
