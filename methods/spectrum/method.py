"""`method=spectrum`."""

from dataclasses import field, fields
from functools import partial
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from methods.plugin import Needs, Result, Study, Table
from methods.reporting.motion_figures import motion_figures
from methods.reporting.schemas import count, frame_of, number, share, table, text
from methods.reporting.wording import motion_assumptions
from methods.spectrum.figures import spectra_beside_target
from methods.spectrum.terms import TERMS
from methods.unused_inputs import only_motions_are_random
from models.arrays import Array
from models.options import NonNegative, OneOrMore, Ratio, options
from models.uncertainty.motion.motions import MotionSet, MotionSource, spectrum_errors
from models.uncertainty.motion.response_spectrum import pseudo_acceleration
from models.uncertainty.motion.site import Site
from models.uncertainty.variables.inputs import RandomInputs

RECORD_DAMPING = 0.05
RECORD_PERIODS = np.geomspace(0.02, 10, 200)

OPTIONAL = number(0, gaps=True)
SPECTRUM = table(period=number(0), psa=number(0), psa_y=OPTIONAL, psa_z=OPTIONAL, target=OPTIONAL)
MOTIONS = table(motion=text(), direction=text(*"xyz"), probability=share(), pga=number(0), dt=number(0), npts=count(2))

Period = Annotated[NonNegative, Field(le=100)]


@options
class Spectrum:
    name: ClassVar[str] = "spectrum"
    needs: ClassVar[Needs] = Needs(uncertainty=(MotionSource,))

    site: Site = field(default_factory=Site)
    damping: Ratio | None = None
    periods: Annotated[tuple[Period, ...], Field(min_length=1, max_length=2000), OneOrMore] | None = None

    def run(self, study: Study) -> Result:
        motions: MotionSet = study.uncertainty.motions(study.seed)
        fit, site = motions.fit, motions.site or self.site
        _note_unused(study, motions, site)
        usual_damping = site.damping if fit or site.spectrum else RECORD_DAMPING
        damping = usual_damping if self.damping is None else self.damping
        periods = np.array(self.periods) if self.periods else fit.periods if fit else RECORD_PERIODS
        target = site.target(periods, damping)

        if fit:
            each = pseudo_acceleration(fit.accelerations, motions.motions[0].dt, periods, damping)
            each *= motions.motions[0].factors[0]
            means = [motions.probabilities @ each, np.nan, np.nan]
        else:
            each, *others = (_record_spectra(motions, direction, periods, damping) for direction in range(3))
            means = [motions.probabilities @ spectra for spectra in (each, *others)]
        frame = frame_of(SPECTRUM, periods, *means, target)

        listing = _listing(motions)
        metrics = {"samples": len(motions.motions), "damping": damping, "psa_max": frame["psa"].max()}
        metrics["pga"] = motions.probabilities @ listing["pga"][listing["direction"] == "x"]
        if len(motions.motions) == 1:
            metrics |= {"dt": listing["dt"][0], "npts": listing["npts"][0]}
        known = np.isfinite(target)
        if fit and known.any():
            metrics |= fit.metrics | spectrum_errors(frame["psa"].to_numpy()[known], target[known])
        drawing = partial(
            spectra_beside_target, frame.sort_values("period"), each[:, np.argsort(periods)], site.label, damping
        )
        return Result(
            metrics,
            tables={"spectrum": Table(frame, SPECTRUM), "motions": Table(listing, MOTIONS)},
            figures={"spectrum": drawing, **motion_figures(motions)},
            warnings=[] if known.any() else ["The target spectrum is not defined at this damping and these periods."],
            answer=(
                f"At {100 * damping:g}% damping the mean spectrum along x peaks at {metrics['psa_max']:.3g} m/s2, at "
                f"{frame['period'][frame['psa'].idxmax()]:.3g} s. The mean PGA is {metrics['pga']:.3g} m/s2."
            ),
            assumptions=motion_assumptions(motions),
            terms=TERMS,
        )


def _note_unused(study: Study, motions: MotionSet, site: Site) -> None:
    only_motions_are_random(study)
    of_variables = [f"uncertainty.{key.name}" for key in fields(RandomInputs)]
    study.unused(["model", *of_variables], "method=spectrum looks only at the ground motion")
    if motions.site:
        return
    study.unused(["site.soil_damping", "site.peak_factor", "site.envelope_decay"], "no ground motion is generated")
    if site.spectrum:
        study.unused(["site.name", "site.level", "site.group"], "site.spectrum replaces the code's spectrum")
    else:
        study.unused(["site.damping"], "the damping of the records' spectra is method.damping")


def _record_spectra(motions: MotionSet, direction: int, periods: Array, damping: float) -> Array:
    """[motion, period]; NaN for a set that lacks this direction."""
    spectra = np.full((len(motions.motions), len(periods)), np.nan)
    for row, motion in zip(spectra, motions.motions, strict=True):
        if direction < len(motion.histories) and motion.factors[direction]:
            row[:] = pseudo_acceleration(motion.acceleration(direction), motion.dt, periods, damping)
    return spectra


def _listing(motions: MotionSet) -> pd.DataFrame:
    rows = [
        (
            motion.name,
            "xyz"[direction],
            probability,
            np.abs(motion.acceleration(direction)).max(),
            motion.dt,
            len(history),
        )
        for motion, probability in zip(motions.motions, motions.probabilities, strict=True)
        for direction, history in enumerate(motion.histories)
    ]
    return pd.DataFrame(rows, columns=list(MOTIONS.columns))
