"""The command line: Hydra composes each experiment, and `job` runs it."""

import os
import sys
from collections.abc import Sequence

import hydra
import yaml
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from runner import console
from runner.cli import help as help_lists
from runner.cli.commands import COMMANDS, run_named
from runner.cli.composition_errors import explain
from runner.cli.interruption import interruptible
from runner.config import installed_plugins
from runner.config.overrides import hydra_arguments, with_first_choices
from runner.exit_codes import ExitCode, RunEnded
from runner.sweep.point import left_its_ending, run_point
from runner.sweep.watcher import Watcher


def run_command(arguments: Sequence[str]) -> int:
    """Run what `python -m runner` would with these arguments, and return the exit code.

    A sweep runs to its end, and gives the lowest code other than zero of its runs.
    """
    try:
        with interruptible():
            if arguments and arguments[0] in COMMANDS:
                return run_named(arguments)
            return _run_studies(arguments)
    except KeyboardInterrupt as interruption:
        console.error(" ".join(["Interrupted.", *getattr(interruption, "__notes__", ())]))
        return ExitCode.INTERRUPTED


def _run_studies(arguments: Sequence[str]) -> int:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # or Hydra prints its own errors and exits with 1
    typed = hydra_arguments(arguments)
    sys.argv = ["runner", *with_first_choices(typed)]
    installed_plugins.register()
    help_lists.register()
    codes: list[int] = []
    this_process = os.getpid()

    @hydra.main(config_path="pkg://conf", config_name="config", version_base="1.3")
    def each_experiment(config: DictConfig) -> None:
        code = int(run_point(config, typed))
        codes.append(code)
        if code and os.getpid() != this_process and not left_its_ending():
            raise RunEnded(code)  # the last resort, since Hydra then launches no further batch

    interrupted = True  # until Hydra returns
    try:
        try:
            each_experiment()
        except RunEnded as ended:
            codes.append(ended.args[0])
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError) as error:
            console.error(explain(error, typed))
            codes.append(ExitCode.BAD_INPUT)
        interrupted = False
    finally:
        while Watcher.started:
            codes += Watcher.started.pop().finish(interrupted)
    return min((code for code in codes if code != ExitCode.DONE), default=ExitCode.DONE)
