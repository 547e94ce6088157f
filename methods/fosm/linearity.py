"""Checking the linear model by nonlinear analyses with every cable at its tolerance."""

from dataclasses import dataclass

import numpy as np

from methods.plugin import Study
from models.analysis import CableErrors, Status
from models.arrays import Array
from models.errors import warn
from models.structure import Structure
from models.uncertainty.cables.layout import Cables

ACCEPTABLE = 0.05  # gap between nonlinear and linear forces, as a share of the largest change


@dataclass(frozen=True, eq=False)
class WorstErrors:
    errors: Array  # [case, cable], m too short
    forces: Array  # [case, cable member], N, from the nonlinear analyses
    metrics: dict[str, float]


def worst_errors(
    study: Study, structure: Structure, cables: Cables, influence: Array, tolerances: Array, governing: int
) -> WorstErrors | None:
    """Analyse three sets of errors: those that most raise and most lower the governing force, and the nearest to slack.

    None, with a warning, if there is no equilibrium.
    """
    largest_relative_change = np.abs(influence) @ tolerances / cables.forces
    nearest_slack = int(np.argmax(largest_relative_change))
    signs = np.sign([influence[governing], -influence[governing], -influence[nearest_slack]])
    errors = tolerances * signs
    (outcome,) = study.analyse([CableErrors(structure, errors)])
    if outcome.status is not Status.OK:
        warn(f"With every cable at its tolerance there is no equilibrium ({outcome.message}). Do not trust beta.")
        return None

    forces = outcome.arrays["forces"]
    nonlinear_change = forces / cables.forces - 1
    linear_change = errors @ influence.T / cables.forces
    gap = float(np.abs(nonlinear_change - linear_change).max() / np.abs(linear_change).max())
    slack = int((forces <= 0).any(axis=0).sum())
    if gap > ACCEPTABLE or slack:
        warn(
            f"With every cable at its tolerance, {slack} cable members go slack, and the nonlinear forces differ from "
            f"the linear ones by {gap:.1%} of the largest change. The betas are approximate."
        )
    return WorstErrors(errors, forces, {"nonlinearity": gap, "slack_cables": slack})
