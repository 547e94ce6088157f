"""`python -m runner retry FILE [solver.key=value ...]`."""

from models.analysis import Status, kind_of
from models.errors import warn
from runner import console
from runner.cache.serialisation import parts_of
from runner.config.build import build_group
from runner.config.overrides import with_changes
from runner.execution.failures import kept
from runner.executors.local import LocalExecutor
from runner.exit_codes import ExitCode


def run(path: str, changes: list[str]) -> ExitCode:
    solver, analysis = kept(path)
    config = {
        name: {"_target_": f"{type(part).__module__}.{type(part).__qualname__}", **parts_of(part)}
        for name, part in (("solver", solver), ("executor", LocalExecutor(retries=0)))
    }
    solver, executor = (build_group(name, node) for name, node in with_changes(config, changes).items())
    with executor.start() as run_batch:
        (finished,) = run_batch(solver, [analysis])
    outcome = finished.outcome
    console.messages.print(finished.log, end="")
    for message in outcome.warnings:
        warn(message)
    console.summary(kind_of(analysis), outcome.values, {"status": f"{outcome.status} {outcome.message}"})
    return ExitCode.FAILED if outcome.status is Status.FAILED else ExitCode.DONE
