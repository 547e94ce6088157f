"""The options of a table model, and its structure."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from models.errors import InputError
from models.files.locating import InputFile, once_in_a_run
from models.options import Count, Name, NonNegative, Numeric, OneOrMore, Positive, Ratio, options
from models.structure import Geometry, ImperfectionShape, Structure, Symmetry, YieldRule
from models.uncertainty.cables.layout import CableModel

MATERIAL = ("elastic_modulus", "poisson_ratio", "yield_stress", "hardening")
SETTINGS = (
    "span",
    "segments",
    "damping",
    "gravity",
    "imperfection",
    "imperfection_shape",
    "collapse_ratio",
    "yield_rule",
    "geometry",
)


@options
class TableModel(CableModel):
    """A key that is None leaves the tables' own value, and any other replaces it in every row."""

    nodes: InputFile
    members: InputFile
    loads: InputFile | None = None
    sections: InputFile | None = None
    elastic_modulus: Annotated[Positive, Field(ge=1e7)] | None = None
    poisson_ratio: Annotated[NonNegative, Field(lt=0.5)] | None = None
    yield_stress: Annotated[Positive, Field(ge=1e5)] | None = None
    hardening: Ratio | None = None
    load_factor: Positive = 1.0
    mass_factor: Positive = 1.0
    area_factors: dict[Name, Positive] | None = None
    self_weight: bool = False
    density: Positive = 7850.0
    span: Positive | None = None
    segments: Annotated[Count, Field(le=20), Numeric] | None = None
    damping: Ratio | None = None
    gravity: bool | None = None
    imperfection: NonNegative | None = None
    imperfection_shape: ImperfectionShape | None = None
    collapse_ratio: Annotated[Positive, Field(le=1)] | None = None
    yield_rule: YieldRule | None = None
    measurements: Annotated[tuple[InputFile, ...], Field(max_length=100), OneOrMore] | None = None
    downward: Literal["positive", "negative"] = "positive"
    geometry: Geometry | None = None

    @property
    def unused_keys(self) -> list[str]:
        return ["density"] * (not self.self_weight) + ["downward"] * (not self.measurements)

    def structure(self) -> Structure:
        from models.catalog.tables.nodes_and_members import members_of, nodes_of
        from models.catalog.tables.reading import read_sheets_of
        from models.catalog.tables.soundness import check_structure

        paths = self.nodes, self.members, self.loads, self.sections
        sheets = once_in_a_run(paths, lambda: read_sheets_of(*paths))
        members = members_of(sheets, self._given(MATERIAL), self.area_factors or {})
        nodes = nodes_of(sheets, members, self.load_factor, self.mass_factor, self.density * self.self_weight)
        if not any(node.supported for node in nodes):
            raise InputError(f"{sheets.node_source}, column support: no node has one. Write pinned or fixed there.")
        settings: dict[str, Any] = {
            "span": float(np.ptp([node.position for node in nodes], axis=0).max())
        } | sheets.settings
        symmetry = Symmetry(settings.pop("sectors", 1), settings.pop("mirror", False))
        structure = Structure(nodes, members, **settings | self._given(SETTINGS))
        if structure.imperfection > structure.span / 50:
            raise InputError(f"model.imperfection {structure.imperfection:g} must be at most span/50; it is in metres.")
        once_in_a_run((*paths, "checked"), lambda: check_structure(structure, sheets))
        return structure if structure.imperfection else replace(structure, symmetry=symmetry)

    def _given(self, keys: tuple[str, ...]) -> dict[str, Any]:
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}
