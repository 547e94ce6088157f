"""A method and a solver as a user would write them, outside our packages."""

import ctypes
import math
import os
import time
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from methods import schemas
from methods.plugin import Needs, Result, Table
from models.analysis import Outcome, Status, TimeHistory
from models.opensees.solver import OpenSeesSolver


@dataclass(frozen=True)
class Echo:
    """Returns its options."""

    name: ClassVar[str] = "echo"
    needs: ClassVar[Needs] = Needs()
    value: float
    text: str
    fault: str

    def run(self, study):
        if self.fault == "raise":
            raise ZeroDivisionError("the plugin's own fault")
        frame = pd.DataFrame({"text": [self.text], "share": [2.0 if self.fault == "schema" else 0.5]})
        return Result(
            {"beta": self.value, "endless": math.inf},
            labels={"text": self.text},
            tables={self.fault or "echo": Table(frame, schemas.table(text=schemas.text(), share=schemas.share()))},
            figures={"title": lambda figure: figure.suptitle(self.text), "broken": lambda figure: 1 / 0},
            bounds={"beta": (self.value - 1, self.value + 1)} if self.fault == "bounds" else {},
        )


@dataclass(frozen=True)
class Unreliable:
    """OpenSees, except that it meets the fate that a motion is named after."""

    time_step: float

    def solve(self, analysis):
        fate = analysis.motion.name if isinstance(analysis, TimeHistory) else ""
        os.write(2, f"noise from {fate}\n".encode())
        if fate == "crash":
            ctypes.string_at(0)
        elif fate == "hang":
            time.sleep(200)
        elif fate == "raise":
            raise RuntimeError("out of luck")
        elif fate == "collapse":
            return Outcome(Status.COLLAPSED, message="by request")
        return OpenSeesSolver(time_step=self.time_step).solve(analysis)
