"""From another program's file to the contents of our tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from models.catalog.programs import behaviour
from models.catalog.programs.freedoms import drop_loose_joints, hold_inactive_freedoms, plane_of
from models.catalog.programs.masses import add_masses_of_loads
from models.catalog.programs.member_loads import move_off_axial_bars, replace_line_moments
from models.catalog.programs.omissions import Omissions
from models.catalog.programs.origins import Origins
from models.catalog.programs.shear import caution_of_shear
from models.catalog.programs.source import Fault, Source
from models.catalog.programs.splitting import split_bars
from models.catalog.programs.translation import sheets_of
from models.catalog.tables.columns import MATERIAL
from models.catalog.tables.contents import Contents
from models.catalog.tables.finding import sheets_for
from models.catalog.tables.reading import checked_sheets
from models.errors import InputError, warn

if TYPE_CHECKING:
    from models.catalog.programs.model import ProgramModel


@dataclass(frozen=True, eq=False)
class Imported:
    source: Source
    origins: Origins
    contents: Contents


def imported(model: "ProgramModel") -> Imported:
    source = Source(model.path, Omissions(model.ignore or ()))
    origins = Origins(model.path)
    try:
        model.read(source)
        _refuse_what_is_no_frame(source, model.self_weight)
        _put_in_our_terms(source)
        source.omissions.refuse(model.path)
        sheets = sheets_of(source, origins, model.up)
    except Fault as fault:
        raise InputError(f"{model.path}, {fault}") from None
    own = sheets_for({"nodes": None, "loads": model.loads, "combinations": model.combinations}, None)
    with origins.tracing():
        contents = Contents(checked_sheets(sheets | own, model.given(MATERIAL), model.up), model.self_weight)
    source.omissions.warn(model.path)
    for caution, count in source.cautions.items():
        warn(f"{model.path}: {caution} ({count:,} such).")
    return Imported(source, origins, contents)


def _refuse_what_is_no_frame(source: Source, adds_self_weight: bool) -> None:
    if not source.bars:
        source.omissions.refuse(source.path)
        raise InputError(f"{source.path} has no frame, truss bar or cable.")
    if adds_self_weight and source.has_self_weight:
        raise InputError(f"model.self_weight would count the members' weight twice, as {source.path} has it already.")
    spellings: dict[str, str] = {}
    for case in source.cases:
        if (first := spellings.setdefault(case.casefold(), case)) != case:
            raise InputError(f"{source.path}: the load cases {first} and {case} differ only in capitals. Rename one.")


def _put_in_our_terms(source: Source) -> None:
    """Each step leaves a structure that acts as the file's does, or says how it differs."""
    source.counts.update({"joints": len(source.joints), "members": len(source.bars)})
    replace_line_moments(source)
    split_bars(source)
    source.check_loads()
    source.plane = plane_of(source)
    for bar in source.bars:
        behaviour.settle(bar, source)
    behaviour.tighten_nets(source)
    add_masses_of_loads(source)
    move_off_axial_bars(source)
    drop_loose_joints(source)
    hold_inactive_freedoms(source)
    caution_of_shear(source)
