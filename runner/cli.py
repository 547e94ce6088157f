"""The command line: Hydra composes each experiment, and `job` runs it."""

import os
import signal
import sys
from collections.abc import Sequence

import hydra
import yaml
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from runner import console
from runner.composition_errors import explain
from runner.exit_codes import ExitCode, RunEnded
from runner.overrides import hydra_arguments


def run_command(arguments: Sequence[str]) -> int:
    """Run what `python -m runner` would with these arguments, and return the exit code.

    A sweep runs to its end, and gives the lowest code other than zero of its runs.
    """
    os.environ["HYDRA_FULL_ERROR"] = "1"  # or Hydra prints its own errors and exits with 1
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.argv = ["runner", *hydra_arguments(arguments)]
    codes: list[int] = []
    this_process = os.getpid()

    @hydra.main(config_path="pkg://conf", config_name="config", version_base="1.3")
    def each_experiment(config: DictConfig) -> None:
        from runner.job import run_job

        codes.append(code := int(run_job(config)))
        if code and os.getpid() != this_process:
            raise RunEnded(code)

    try:
        each_experiment()
    except RunEnded as ended:
        return int(ended.args[0])
    except KeyboardInterrupt:
        console.error("Interrupted.")
        return ExitCode.INTERRUPTED
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError) as error:
        console.error(explain(error, sys.argv[1:]))
        return ExitCode.BAD_INPUT
    return min(filter(None, codes), default=ExitCode.DONE)
