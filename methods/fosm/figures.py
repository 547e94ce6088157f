"""The figures of a FOSM result."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from methods.fosm.limit_states import Assessment, LimitStates
from methods.fosm.linearity import WorstErrors
from methods.reporting.figure_text import fitted, width_of
from models.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure


def tolerance_box(
    forms: Array, owners: Sequence[str], tolerances: dict[str, float], beta: float, figure: "Figure"
) -> None:
    """`forms` are for multiples of `tolerances`. The second axis scales every group but the first together."""
    axes = figure.subplots()
    names = [fitted(name, 36) for name in tolerances]
    sizes = 1000 * np.array(list(tolerances.values()))
    if len(names) == 1:
        multiples = np.linspace(0.4, 2.5, 100)
        axes.plot(sizes[0] * multiples, 1 / np.sqrt(forms.max()) / multiples, label="Least beta")
        axes.axhline(beta, color="C3", linestyle="--", label=f"Target {beta:.3f}")
        axes.axvline(sizes[0], color="k", label=f"Tolerance {sizes[0]:.1f} mm")
        axes.set(xlabel=f"Tolerance of {names[0]} (mm)", ylabel="Beta")
        axes.legend()
        return
    angle = np.linspace(0, np.pi / 2, 300)
    rays = np.column_stack([np.cos(angle), *[np.sin(angle)] * (len(names) - 1)])
    reach = 1 / (beta * np.sqrt(np.maximum(np.einsum("ag,fgh,ah->fa", rays, forms, rays), 1e-12)))
    x, y = sizes[0] * reach * rays[:, 0], sizes[1] * reach * rays[:, 1]
    for colour, group in enumerate(dict.fromkeys(owners)):
        own = np.array(owners) == group
        axes.plot(x[own].T, y[own].T, f"C{colour}", linewidth=0.9)[0].set_label(
            f"Beta {beta:.3f} in the {fitted(group, 22)} cables"
        )
    axes.fill(np.r_[0, x.min(axis=0)], np.r_[0, y.min(axis=0)], "C2", alpha=0.15, label="Every cable meets the target")
    axes.plot(
        [0, sizes[0], sizes[0]], [sizes[1], sizes[1], 0], "k", label=f"Tolerances {sizes[0]:.1f} and {sizes[1]:.1f} mm"
    )
    limits = [
        1.3 * max(size, min(inner.min(axis=0).max(), 8 * size)) for size, inner in zip(sizes, (x, y), strict=False)
    ]
    axes.set(
        xlabel=f"Tolerance of {names[0]} (mm)",
        ylabel=f"Tolerance of {names[1]} (mm)",
        xlim=(0, limits[0]),
        ylim=(0, limits[1]),
    )
    figure.legend(loc="outside lower center", ncols=2)


def force_against_error(
    states: LimitStates, found: Assessment, factor: float, worst: WorstErrors | None, figure: "Figure"
) -> None:
    """The governing member's force, in kN, against a cable's error, in mm (Guo et al., figure 5)."""
    figure.set_size_inches(8, 6)
    axes = figure.subplots()
    member, cable, cables = found.governing, found.cause, states.scope.cables
    design, allowed = cables.forces[member] / 1000, states.allowed[member] / 1000
    tolerance = 1000 * factor * found.sigmas[cable]
    influence = states.whole_influence[member] / 1e6  # kN/mm
    errors = 1.25 * tolerance * np.array([-1.0, 1.0])

    band = f"Allowed: {design:.4g} \N{PLUS-MINUS SIGN} {allowed:.3g} kN"
    axes.axhspan(design - allowed, design + allowed, color="C2", alpha=0.15, label=band)
    axes.axvline(-tolerance, color="k", linestyle=":", label=f"Tolerance {tolerance:.3g} mm")
    axes.axvline(tolerance, color="k", linestyle=":")
    axes.plot(errors, design + influence[cable] * errors, "C0", label="Linear: only this cable has an error")
    if np.count_nonzero(found.sigmas) > 1:
        together = np.sign(influence[cable]) * (np.abs(influence) @ found.sigmas) / found.sigmas[cable]
        label = "Linear: all cables err in their worst directions (rare)"
        axes.plot(errors, design + together * errors, "C1--", label=label)
    if worst:  # its first two cases raise and lower this force
        points = 1000 * worst.errors[:2, cable], worst.forces[:2, member] / 1000
        axes.plot(*points, "ko", label="Nonlinear analyses: worst directions, at the tolerances")
    axes.set_xlabel(fitted(f"Length error of cable {cables.names[cable]}", 70) + "\n(mm; positive is too short)")
    axes.set_ylabel("Force (kN)")
    axes.set_title(fitted(f"Governing member {states.scope.members[member]}", 60))
    axes.ticklabel_format(useOffset=False)
    figure.legend(loc="outside lower center", ncols=2, fontsize="small")


def influence_matrix(matrix: Array, members: Sequence[str], cables: Sequence[str], figure: "Figure") -> None:
    figure.set_size_inches(8, 6.5)
    axes, largest = figure.subplots(), np.abs(matrix).max() / 1e6
    image = axes.imshow(
        matrix / 1e6, cmap="RdBu_r", vmin=-largest, vmax=largest, aspect="auto", interpolation="nearest"
    )
    _name_ticks(axes.xaxis, cables, rotation=90)
    _name_ticks(axes.yaxis, members)
    axes.set(xlabel="Cable that is too short", ylabel="Member whose force changes")
    axes.grid(False)
    figure.colorbar(image, label="Influence (kN/mm)")


def beta_by_cable(rows: pd.DataFrame, target: float, figure: "Figure") -> None:
    axes = figure.subplots()
    for group, own in rows.groupby("group", sort=False):
        axes.bar(own.index, own["beta"], label=fitted(str(group), 18))
    axes.axhline(target, color="C3", linestyle="--", label=f"Target {target:.3f}")
    _name_ticks(axes.xaxis, rows["member"].tolist(), rotation=90)
    axes.set(xlabel="Cable member", ylabel="Beta", ylim=(0, 1.1 * max(target, min(rows["beta"].max(), 6 * target))))
    figure.legend(loc="outside upper center", ncols=4)


def _name_ticks(axis: "Axis", names: Sequence[str], rotation: float = 0) -> None:
    step = -(-len(names) // 16)
    labels = [fitted(name, 18) for name in names[::step]]
    is_crowded = len(names) > 6 or len(names) * max(map(width_of, names)) > 60
    axis.set_ticks(range(0, len(names), step), labels, rotation=rotation if is_crowded else 0)
