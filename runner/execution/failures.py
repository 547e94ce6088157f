"""Keeping a failed analysis whole, so that `python -m runner retry` can run it alone."""

from pathlib import Path
from typing import Any

from models.analysis import Solver
from models.errors import InputError, warn
from models.files.locating import locate
from runner.cache.serialisation import NotSerialisable, packed, unpacked
from runner.executors import Finished
from runner.output.run_folder import FAILURES
from runner.output.whole_files import write_whole

FORMAT_VERSION = 1


def keep(folder: Path, name: str, solver: Solver, analysis: Any, finished: Finished) -> None:
    """`NAME.zip` holds the solver and the analysis, and `NAME.log` what happened."""
    (folder / FAILURES).mkdir(exist_ok=True)
    write_whole(folder / FAILURES / f"{name}.log", f"{finished.outcome.message}\n{finished.log}")
    try:
        content = packed({"format_version": FORMAT_VERSION, "solver": solver, "analysis": analysis}, compress=True)
        write_whole(folder / FAILURES / f"{name}.zip", content)
    except NotSerialisable as error:
        warn(f"The inputs of failed analyses cannot be kept, because {error}.")


def kept(path: str) -> tuple[Solver, Any]:
    """The solver and the analysis in a file that `keep` wrote."""
    content = locate(path).read_bytes()
    try:
        failure = unpacked(content)
        return failure["solver"], failure["analysis"]
    except Exception as error:
        raise InputError(f"{path} is not a .zip file from a run's {FAILURES} folder ({error}).") from error
