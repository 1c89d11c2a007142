"""Runs a task on any system, in a virtual environment that it makes in .venv: python tasks.py demo"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
OLDEST_PYTHON = (3, 11)

#: The extras that each task needs, and its commands.
TASKS = {
    "demo": (
        "",
        ["hotstart run merchant-ccgt -o demo.h5 --force", "hotstart report demo.h5 -o demo.html --force"],
    ),
    "test": ("[dev]", ["pytest -q -n auto --maxprocesses 4 --dist loadgroup"]),
    "lint": ("[dev]", ["ruff check .", "ruff format --check .", "mypy", "lint-imports"]),
    "docs": ("[dev]", ["python docs/generate.py", "sphinx-build -q -W --keep-going docs site"]),
    "search": ("[dev]", ["python -m search --cases 5000 --workers 2 --log search.log"]),
}


def run(program: str, *arguments: str, **variables: str) -> None:
    if status := subprocess.call([SCRIPTS / program, *arguments], cwd=ROOT, env=os.environ | variables):
        sys.exit(status)


def install(extras: str) -> None:
    """Unless that has been done since the dependencies last changed."""
    changed = (ROOT / "pyproject.toml").stat().st_mtime
    marker, fullest = (VENV / f".installed{name}" for name in (extras, "[dev]"))
    if any(done.exists() and done.stat().st_mtime >= changed for done in (marker, fullest)):
        return
    if not SCRIPTS.exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    print("Installing into .venv", flush=True)
    run("python", "-m", "pip", "install", "--quiet", "--editable", f".{extras}")
    marker.touch()


def main() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Hotstart needs Python 3.11 or later")
    if len(sys.argv) != 2 or sys.argv[1] not in TASKS:
        sys.exit(f"usage: python tasks.py {{{','.join(TASKS)}}}")
    extras, commands = TASKS[sys.argv[1]]
    install(extras)
    for command in commands:
        print(command, flush=True)
        run(*command.split(), **({"PYTHONPATH": "tests"} if sys.argv[1] == "search" else {}))


if __name__ == "__main__":
    main()
