"""The tables that a model is checked by."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from methods.plugin import Table
from methods.reporting.members import MEMBER, member_names
from methods.reporting.schemas import count, flag, frame_of, number, table, text
from models.analysis import Outcome
from models.arrays import Array
from models.solvers.mechanics.frequencies import mass_participation
from models.solvers.mechanics.stresses import MEMBER_FORCES
from models.structure import Structure

MOVEMENTS = ("ux", "uy", "uz", "rx", "ry", "rz")
FORCES = ("fx", "fy", "fz", "mx", "my", "mz")
PARTICIPATION = [f"{kind}_{axis}" for kind in ("mass", "cumulative") for axis in "xyz"]
JOINT = {"joint": text(), "x": number(), "y": number(), "z": number()}

MODES = table(
    mode=count(1),
    omega=number(0),
    frequency=number(0),
    period=number(0),
    **dict.fromkeys(PARTICIPATION, number(0, 1.000001)),
)
DISPLACEMENTS = table(**JOINT, **dict.fromkeys(MOVEMENTS, number()), displacement=number(0))
PEAK_DISPLACEMENTS = table(**JOINT, displacement=number(0), sample=text())
REACTIONS = table(**JOINT, **dict.fromkeys(FORCES, number()))
BALANCE = table(component=text(*FORCES), load=number(), reaction=number(), residual=number())
MEMBERS = table(
    member=text(),
    group=text(),
    start=text(),
    end=text(),
    length=number(0),
    axial_min=number(),
    axial_max=number(),
    moment=number(0),
    torsion=number(0),
    stress_ratio=number(0, gaps=True),
    yielded=flag(),
)
LOAD_PATH = table(load_factor=number(0), displacement=number(0), critical_displacement=number(0))
FAILURE_MODE = table(**MEMBER, movement=number(0, 1.000001))
HISTORY = table(sample=text(), time=number(0), displacement=number(0))


def modes(structure: Structure, omega: Array, shapes: Array) -> Table:
    numbers = np.arange(1, len(omega) + 1)
    frequencies = omega / (2 * np.pi)
    periods = 2 * np.pi / omega
    shares = mass_participation(shapes, structure.moving_masses).round(12)
    cumulative = shares.cumsum(axis=0)
    return Table(frame_of(MODES, numbers, omega, frequencies, periods, *shares.T, *cumulative.T), MODES)


def displacements(structure: Structure, moved: Array) -> Table:
    frame = _joints(structure).assign(**dict(zip(MOVEMENTS, moved.T, strict=True)))
    frame["displacement"] = np.linalg.norm(moved[:, :3], axis=1)
    return Table(frame, DISPLACEMENTS, "-displacement")


def peak_displacements(structure: Structure, names: list[str], outcomes: list[Outcome]) -> Table:
    """Each joint's peak over all the motions, and the motion that gave it."""
    peaks = np.array([outcome.arrays["peak_displacements"] for outcome in outcomes])
    frame = _joints(structure).assign(displacement=peaks.max(axis=0), sample=np.array(names)[peaks.argmax(axis=0)])
    return Table(frame, PEAK_DISPLACEMENTS, "-displacement")


def reactions(structure: Structure, forces: Array) -> Table:
    frame = _joints(structure).assign(**dict(zip(FORCES, forces.T, strict=True)))
    return Table(frame[[node.supported for node in structure.nodes]], REACTIONS)


def balance(structure: Structure, factor: float, arrays: Mapping[str, Array]) -> tuple[Table, float]:
    """Loads and reactions summed about the origin, and their largest relative residual.

    They act on the deformed shape, or with small displacements on the initial one.
    """
    positions = arrays["positions"]
    if structure.geometry == "large":
        positions = positions + arrays["displacements"][:, :3]

    def resultant(forces: Array) -> Array:
        moments = forces[:, 3:] + np.cross(positions, forces[:, :3])
        return np.r_[forces[:, :3].sum(axis=0), moments.sum(axis=0)]

    load = resultant(factor * structure.loads)
    reaction = resultant(arrays["reactions"])
    frame = pd.DataFrame({"component": FORCES, "load": load, "reaction": reaction, "residual": load + reaction})
    arms = np.repeat([1.0, structure.span], 3)  # a moment over the span compares with a force
    size = np.abs(factor * structure.loads / arms).sum()
    unbalanced = np.abs((load + reaction) / arms).max()
    return Table(frame, BALANCE), float(unbalanced / (size or 1.0))


def members(structure: Structure, outcomes: list[Outcome]) -> Table:
    """The envelope over the outcomes: the least of `axial_min`, and the largest of the other forces."""
    names = [node.name for node in structure.nodes]
    rows = [
        (member.name, member.group, names[member.start], names[member.end], structure.length(member))
        for member in structure.members
    ]
    frame = pd.DataFrame(rows, columns=["member", "group", "start", "end", "length"])
    forces = np.array([outcome.arrays["member_forces"] for outcome in outcomes])
    frame[list(MEMBER_FORCES)] = np.column_stack([forces[:, :, 0].min(axis=0), forces[:, :, 1:].max(axis=0)])
    frame["yielded"] = np.any([outcome.arrays["yielded"] for outcome in outcomes], axis=0)
    return Table(frame, MEMBERS, "-stress_ratio")


def history(name: str, outcome: Outcome) -> Table:
    moved = np.abs(outcome.arrays["displacement"])
    time = outcome.values["time_step"] * np.arange(len(moved))
    return Table(pd.DataFrame({"sample": name, "time": time, "displacement": moved}), HISTORY)


def load_path(arrays: Mapping[str, Array]) -> Table:
    columns = (arrays["load_factors"], arrays["deflections"], arrays["critical_deflections"])
    return Table(frame_of(LOAD_PATH, *columns), LOAD_PATH)


def failure_mode(structure: Structure, movement: Array) -> Table:
    """The members by how far they move in the shape of failure, over the furthest."""
    frame = member_names(structure).assign(movement=movement.round(6))
    return Table(frame.sort_values("movement", ascending=False, kind="stable"), FAILURE_MODE)


def _joints(structure: Structure) -> pd.DataFrame:
    return pd.DataFrame([(node.name, *node.position) for node in structure.nodes], columns=list(JOINT))
