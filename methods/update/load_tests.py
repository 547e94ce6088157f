"""The study as it was during a test, when some of its values were known."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from methods.limit_states.variation import ArrayModel, Variation
from methods.plugin import Study
from models.arrays import Array
from models.errors import InputError, suggestion
from models.structure import HasOpenKeys
from models.uncertainty.variables.inputs import RandomInputs
from models.uncertainty.variables.standing_for import keys_stood_for
from models.uncertainty.variables.variable import Variable

MOST_TESTS = 50
MOST_LISTED = 20  # names in a message


@contextmanager
def blamed_on(source: str) -> Iterator[None]:
    """Within it, an `InputError` names `source`, and not the key of `uncertainty` that the shared code expects."""
    try:
        yield
    except InputError as error:
        reason = str(error).removeprefix("uncertainty: ").removeprefix("uncertainty.variables: ")
        raise InputError(f"{source}: {reason}") from error


class LoadTest:
    """Some values are fixed. The other variables are as uncertain as in service, and have the same values.

    Attributes:
        values: By the name of a variable, of a constant, or of a key of the model.
        case_factors: The mean factor on each load case, if the model has cases.
    """

    def __init__(self, study: Study, service: Variation, values: Mapping[str, float], keys: Sequence[str]) -> None:
        self.values = dict(values)
        self._study = study
        self._columns = service.inputs.columns
        self._added = [name for name in values if name not in self._columns]
        self._variables = dict(study.uncertainty.by_name)
        for number, name in enumerate(self._added):
            stands_for = (name,) if name in keys else ()
            fixed = Variable(distribution="normal", mean=values[name], std=1.0, stands_for=stands_for)
            self._variables[f"during.{number}" if stands_for else name] = fixed
        model = self._model_at(service.inputs.means)
        self.case_factors: dict[str, float] = model.case_factors() if hasattr(model, "case_factors") else {}

    def _model_at(self, means: Array) -> Any:
        """It refuses values that the model cannot take."""
        variation = Variation(self._study.model, self.study().uncertainty)
        try:
            return variation.model_at(self.applied(means[None])[0])
        except InputError as error:
            reason = str(error).partition(" (")[2].rpartition("). ")[0]
            raise InputError(f"the model cannot take {self} ({reason}).") from error

    def __str__(self) -> str:
        return ", ".join(f"{name}={value:g}" for name, value in self.values.items())

    def study(self, safe_if: Sequence[str] = ()) -> Study:
        """With a variable for each fixed constant or key, after the user's own."""
        correlation = self._study.uncertainty.correlation
        inputs = RandomInputs(variables=self._variables, correlation=correlation, safe_if=tuple(safe_if))
        return replace(self._study, uncertainty=inputs, unused=lambda keys, reason: None)

    def applied(self, x: Array) -> Array:
        """Samples [sample, variable] of the user's variables, as those of `study`."""
        added = np.tile([self.values[name] for name in self._added], (len(x), 1))
        x = np.hstack([x, added])
        for name in self.values.keys() & self._columns.keys():
            x[:, self._columns[name]] = self.values[name]
        return x


class LoadTests:
    """Makes one `LoadTest` for each set of known values.

    Args:
        study: Gives the model and its variables.
        during: What was known in every test.

    Attributes:
        service: The model with all its variables.
    """

    def __init__(self, study: Study, during: Mapping[str, float]) -> None:
        self._study = study
        self.service = Variation(study.model, study.uncertainty)
        self._stood_for = keys_stood_for(study.uncertainty, study.model, self.service.is_structure)
        self._plain = [*study.uncertainty.by_name, *(getattr(study.model, "constants", None) or {})]
        self._made: dict[frozenset[tuple[str, float]], LoadTest] = {}
        self._during: dict[str, float] = {}
        with blamed_on("method.during"):
            self._during = self.under(during).values

    @property
    def names(self) -> list[str]:
        """Those that are likely to be given values: variables, constants, load cases, and those of `during`."""
        model = self._study.model
        open_keys = model.open_keys() if isinstance(model, HasOpenKeys) else []
        cases = [key for key in open_keys if key.startswith("combination.")]
        factors = ["load_factor"] if hasattr(model, "load_factor") else []
        return list(dict.fromkeys([*self._plain, *cases, *factors, *self._during]))

    def under(self, *changes: Mapping[str, float] | None) -> LoadTest:
        """The test with the values of `during`, and then of each of the `changes`."""
        values = dict(self._during)
        for change in changes:
            values |= {self._own_name(name): value for name, value in (change or {}).items()}
        key = frozenset(values.items())
        if key not in self._made:
            if len(self._made) > MOST_TESTS:
                raise InputError(f"there are more than {MOST_TESTS} different tests, and each costs an analysis.")
            keys = [name for name in values if name not in self._plain]
            self._made[key] = LoadTest(self._study, self.service, values, keys)
        return self._made[key]

    def _own_name(self, written: str) -> str:
        """A key for which a variable stands goes by that variable's name."""
        if written in self._plain:
            return written
        key = written.removeprefix("model.")
        if key.removeprefix("constants.") in self._plain:
            return key.removeprefix("constants.")
        if key not in self._stood_for:
            self._require_key(key)
            return key
        name = self._stood_for[key]
        if list(self._stood_for.values()).count(name) > 1:
            raise InputError(f"the variable {name} stands for {key} and for other keys. Give {name} the value.")
        return name

    def _require_key(self, key: str) -> None:
        probe = RandomInputs(variables={"probe": Variable(distribution="normal", mean=0, std=1, stands_for=(key,))})
        try:
            if not isinstance(self._study.model, ArrayModel) and keys_stood_for(probe, self._study.model, False):
                return
        except InputError:
            pass
        hint = suggestion(key, self.names) or f" It may be one of {', '.join(self.names[:MOST_LISTED])}."
        raise InputError(f"{key} is no variable, no constant and no number of the model.{hint}")
