"""A model at given values of its variables."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

from models.analysis import Motion
from models.arrays import Array
from models.errors import InputError
from models.evaluation import MOTION, ChecksNames, Evaluable, Evaluation, Portable
from models.structure import Structure, StructureModel
from models.uncertainty.motion.motions import MotionSource
from models.uncertainty.variables.inputs import RandomInputs
from models.uncertainty.variables.standing_for import keys_stood_for, varied


@runtime_checkable
class ArrayModel(Protocol):
    """A model so quick that it is evaluated here, on whole arrays, and not cached."""

    def responses(self, values: Mapping[str, Any]) -> dict[str, Any]: ...


MODELS = (ArrayModel, Evaluable, StructureModel)


class Variation:
    """Turns values of the variables into a structure, or into an evaluation. It checks the names when it is made.

    Attributes:
        inputs: The variables.
        is_structure: Whether the model is analysed as a structure, and not evaluated as a formula or as code.
        passed: The variables that go to the model by name, because they stand for none of its keys.
        nominal: The structure with the model's own values, if it is one.
    """

    def __init__(self, model: Any, uncertainty: Any) -> None:
        self.model = model
        self.inputs: RandomInputs = uncertainty if isinstance(uncertainty, RandomInputs) else RandomInputs()
        self.is_structure = isinstance(model, StructureModel) and not isinstance(model, ArrayModel | Evaluable)
        self._is_portable = isinstance(model, Portable)
        self._keys = keys_stood_for(self.inputs, model, by_name=self.is_structure)
        self.passed = [name for name in self.inputs.names if name not in self._keys.values()]
        if isinstance(model, ArrayModel) and self._keys:
            raise InputError("uncertainty.variables: a formula takes its variables by name, with no stands_for.")
        if isinstance(model, ChecksNames):
            names = list(self.passed)
            if isinstance(uncertainty, MotionSource) and isinstance(model, Evaluable):
                names.append(MOTION)
            model.check_names(names)
        self.nominal: Structure | None = None
        if self.is_structure:
            self.nominal = model.structure()

    @cached_property
    def at_the_means(self) -> Structure | None:
        """With every variable at its mean, if the model is a structure. A variable may give what `nominal` lacks."""
        if not self.is_structure:
            return None
        return self.structure(self.inputs.means)

    def structure(self, x: Array) -> Structure:
        if self.nominal and not self._keys:
            return self.nominal
        structure: Structure = varied(self.model, self._keys, self._named(x)).structure()
        return structure

    def evaluation(self, x: Array, motion: Motion | None) -> Evaluation:
        values = self._named(x)
        model = varied(self.model, self._keys, values)
        if self._is_portable:
            model = model.portable()
        return Evaluation(model, {name: values[name] for name in self.passed}, motion)

    def _named(self, x: Array) -> dict[str, float]:
        return dict(zip(self.inputs.names, x.tolist(), strict=True))
