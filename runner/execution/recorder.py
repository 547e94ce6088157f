"""The record of a run, in `run.json` and in MLflow, from its beginning to its end or its fault."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from models.errors import InputError
from runner.console.notices import Notices
from runner.execution.occasion import Occasion
from runner.output.ending import RunEnding
from runner.output.run_folder import RunFolder
from runner.output.tracking import Tracker


class Recorder:
    """`provenance` says what the run was made from. It is the content of `run.json`, and grows during the run."""

    def __init__(
        self, provenance: dict[str, Any], folder: RunFolder, tracker: Tracker, notices: Notices, occasion: Occasion
    ) -> None:
        self.provenance = provenance
        self._folder = folder
        self._tracker = tracker
        self._notices = notices
        self._occasion = occasion
        self._begun = False
        self._opened = False

    def begin(self) -> None:
        """The input has been accepted. A refusal before this leaves no trace."""
        if self._begun:
            return
        self._begun = True
        self._folder.clear_earlier_run()
        self._occasion.on_begin(self.provenance)
        self._notices.show()
        self.write_provenance()

    def open_in_mlflow(self) -> None:
        """It takes seconds, so it is done while the workers are busy, or else once the answer has been shown."""
        if self._opened:
            return
        self.begin()
        self._opened = True
        self._tracker.start(self.provenance, self._occasion.parent_run_id)
        self.write_provenance()

    def write_provenance(self) -> None:
        self._folder.write_provenance({**self.provenance, "mlflow_run_id": self._tracker.run_id})

    def finish(self, ending: RunEnding, labels: Mapping[str, str]) -> None:
        """Close the record of a run that has a result."""
        tags = {**labels, "warnings": "\n".join(ending.warnings)}
        if ending.checks:
            tags["require"] = "\n".join(check.verdict for check in ending.checks)
        self._close("FINISHED", ending.metrics, tags)

    def fail(self, error: BaseException) -> None:
        """Close the record of a run that has none. One that was refused or interrupted before it began gets none."""
        if not self._begun and isinstance(error, InputError | KeyboardInterrupt):
            return
        with suppress(OSError):
            self.open_in_mlflow()
            self.write_provenance()
        status = "KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED"
        self._close(status, {}, {"error": str(error)})

    def _close(self, status: str, metrics: Mapping[str, float], tags: dict[str, str]) -> None:
        places = self._tracker.places(self._folder, self.provenance)
        self._tracker.finish(status, self._folder, metrics, tags | places)
