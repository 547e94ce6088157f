"""The options of a table model, and its structure."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from models.catalog.tables.columns import MATERIAL, MOST_BOW, MOST_LEAN, MOST_REFINEMENT
from models.errors import InputError
from models.files.locating import InputFile, once_in_a_run
from models.options import Count, Name, NonNegative, Number, Numeric, OneOrMore, Positive, Ratio, in_pascals, options
from models.structure import Geometry, ImperfectionShape, Node, Plane, Structure, Symmetry, YieldRule
from models.uncertainty.cables.layout import CableModel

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
    "bow",
    "lean_x",
    "lean_y",
    "residual_stress",
    "plane",
    "refinement",
)

Lean = Annotated[Number, Field(ge=-MOST_LEAN, le=MOST_LEAN)]


@options
class TableModel(CableModel):
    """A structure from the user's tables, each a CSV or XLSX file.

    A material value or a setting that is None leaves the tables' own value. Any other replaces it in every row.

    Attributes:
        nodes: The table of nodes, with their supports, masses and loads.
        members: The table of members.
        loads: A table of more loads and masses, by node.
        sections: A table of the sections that members name.
        elastic_modulus: In Pa.
        poisson_ratio: No unit.
        yield_stress: In Pa.
        hardening: Tangent modulus after yield, over the elastic modulus.
        load_factor: Multiplies the tables' loads, on nodes and on members.
        mass_factor: Multiplies the tables' masses.
        area_factors: By group, a factor on the members' area and inertias.
        self_weight: Whether the members' own weight and mass are added, along their length.
        density: In kg/m3, for the members' own weight.
        span: The length that displacement limits refer to, in m. If the tables give none, the largest extent.
        segments: Number of elements in each beam, or `auto` for a mesh whose error is under 2%.
        damping: Rayleigh damping ratio at the first two distinct frequencies.
        gravity: Whether the loads are applied before shaking.
        imperfection: Largest offset from the perfect shape, in m. At most span/50.
        imperfection_shape: `lowest` buckling mode; `joints`, the lowest with straight members; or the first mode
            of `vibration`.
        collapse_ratio: A joint that moves further than this share of the span has collapsed.
        yield_rule: When a member counts as yielded: `any_fibre`, `mid_element` or `whole_section`.
        measurements: For the interval method: files of readings, one for each state.
        downward: The sign of a downward reading.
        geometry: `large` displacements, or `small` for a first-order analysis.
        bow: Each member's crookedness at its middle, as a share of its length, such as 0.001.
        lean_x: How far the structure leans along x for each metre of height, such as 0.005.
        lean_y: The same along y.
        residual_stress: The largest residual stress in I-sections, as a share of the yield stress.
        plane: `xy`, `xz` or `yz`, for a plane model.
        refinement: Into how many parts each element of the mesh is cut again.
        workbook: An XLSX file with the sheets nodes, members, loads and sections, for the tables not given above.
    """

    nodes: InputFile | None = None
    members: InputFile | None = None
    loads: InputFile | None = None
    sections: InputFile | None = None
    elastic_modulus: Annotated[Positive, in_pascals(1e7)] | None = None
    poisson_ratio: Annotated[NonNegative, Field(lt=0.5)] | None = None
    yield_stress: Annotated[Positive, in_pascals(1e5)] | None = None
    hardening: Ratio | None = None
    load_factor: Positive = 1.0
    mass_factor: Positive = 1.0
    area_factors: dict[Name, Positive] | None = None
    self_weight: bool = False
    density: Positive = 7850.0
    span: Positive | None = None
    segments: Annotated[Count, Field(le=20), Numeric] | Literal["auto"] | None = None
    damping: Ratio | None = None
    gravity: bool | None = None
    imperfection: NonNegative | None = None
    imperfection_shape: ImperfectionShape | None = None
    collapse_ratio: Annotated[Positive, Field(le=1)] | None = None
    yield_rule: YieldRule | None = None
    measurements: Annotated[tuple[InputFile, ...], Field(max_length=100), OneOrMore] | None = None
    downward: Literal["positive", "negative"] = "positive"
    geometry: Geometry | None = None
    bow: Annotated[NonNegative, Field(le=MOST_BOW)] | None = None
    lean_x: Lean | None = None
    lean_y: Lean | None = None
    residual_stress: Ratio | None = None
    plane: Plane | None = None
    refinement: Annotated[Count, Field(le=MOST_REFINEMENT), Numeric] | None = None
    workbook: InputFile | None = None

    def __post_init__(self) -> None:
        for key in ("nodes", "members"):
            if not (self.workbook or getattr(self, key)):
                raise ValueError(f"{key} needs a value: the name of a table. Or give all the tables in model.workbook")

    @property
    def unused_keys(self) -> list[str]:
        unused = []
        if not self.self_weight:
            unused.append("density")
        if not self.measurements:
            unused.append("downward")
        return unused

    def structure(self) -> Structure:
        """Read and check the tables, once in a run, and build their structure."""
        from models.catalog.tables.nodes_and_members import Loading, members_of, nodes_of
        from models.catalog.tables.plane import refuse_lean_out_of_plane
        from models.catalog.tables.reading import read_sheets_of
        from models.catalog.tables.soundness import check_structure
        from models.solvers.mechanics.symmetry import left_by_imperfections

        paths = self.nodes, self.members, self.loads, self.sections
        material = self._given(MATERIAL)
        sheets = once_in_a_run(
            (*paths, self.workbook, *material), lambda: read_sheets_of(*paths, list(material), self.workbook)
        )
        loading = Loading(self.load_factor, self.mass_factor, self.density if self.self_weight else 0.0)
        members = members_of(sheets, material, self.area_factors or {}, loading)
        nodes = nodes_of(sheets, loading)
        if not any(node.supported for node in nodes):
            raise InputError(f"{sheets.node_source}, column support: no node has one. Write pinned or fixed there.")
        settings = self._settings(nodes, sheets.settings)
        symmetry = Symmetry(settings.pop("sectors", 1), settings.pop("mirror", False))
        structure = Structure(nodes, members, **settings)
        if structure.imperfection > structure.span / 50:
            raise InputError(f"model.imperfection {structure.imperfection:g} must be at most span/50; it is in metres.")
        refuse_lean_out_of_plane(structure)
        checked = *paths, self.workbook, "checked", structure.plane, self.self_weight
        once_in_a_run(checked, lambda: check_structure(structure, sheets))
        return replace(structure, symmetry=left_by_imperfections(structure, symmetry))

    def _settings(self, nodes: tuple[Node, ...], in_tables: dict[str, Any]) -> dict[str, Any]:
        """The settings of the whole structure. This model's keys replace those in the tables."""
        extent = float(np.ptp([node.position for node in nodes], axis=0).max())
        settings: dict[str, Any] = {"span": extent, "segments": "auto"}
        settings.update(in_tables)
        settings.update(self._given(SETTINGS))
        return settings

    def _given(self, keys: tuple[str, ...]) -> dict[str, Any]:
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}
