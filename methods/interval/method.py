"""`method=interval`: measured deflections against their envelope, or a response's range over named intervals."""

from typing import ClassVar

from methods.interval.deflections import DeflectionEnvelope
from methods.interval.ranges import ResponseRange
from methods.limit_states.limit_state import ON_VARIABLES
from methods.plugin import Needs, Result, Study
from methods.variants import run_variant
from models.catalog.beam.beam import Beam
from models.catalog.tables.model import TableModel
from models.options import Range, options
from models.uncertainty.bounds import Bounds


@options
class Interval:
    name: ClassVar[str] = "interval"
    needs: ClassVar[Needs] = Needs(model=(Beam, TableModel), uncertainty=(Bounds,), otherwise=ON_VARIABLES)

    deflection_limit: Range | None = None

    def __post_init__(self) -> None:
        if self.deflection_limit and self.deflection_limit[1] > 2:
            raise ValueError("deflection_limit is over 2 m; it is in metres")

    def run(self, study: Study) -> Result:
        if isinstance(study.uncertainty, Bounds):
            return run_variant(DeflectionEnvelope, self, study)
        return run_variant(ResponseRange, self, study)
