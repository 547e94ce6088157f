"""`python -m runner`."""

import io
import os
import sys
from pathlib import Path

from runner.exit_codes import ExitCode
from runner.garbage import hold_collections


def main() -> None:
    hold_collections()
    _search_working_folder_last()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a user's names may not fit the console's code page
    try:
        from runner.cli.main import run_command
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(ExitCode.INTERRUPTED)
    sys.exit(run_command(sys.argv[1:]))


def _search_working_folder_last() -> None:
    """`python -m` puts it first, where a user's own `models.py` or `methods/` would hide ours.

    It stays on the path, so that a `_target_` can name the user's own code.
    """
    here = os.getcwd()
    if Path(here).resolve() != Path(__file__).resolve().parents[1]:
        sys.path[:] = [entry for entry in sys.path if entry not in ("", here)] + [here]


if __name__ == "__main__":
    main()
