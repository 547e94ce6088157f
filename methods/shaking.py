"""A study's ground motions, for every method. Records that are scaled to the site need the structure's period."""

import math

from methods.glossary import Term
from methods.limit_states.variation import Variation
from methods.plugin import Result, Study, Table
from methods.reporting.schemas import frame_of, number, table, text
from models.analysis import Modal, Status
from models.errors import AnalysisError
from models.structure import Structure, StructureModel
from models.uncertainty.motion.generator import GroundMotion
from models.uncertainty.motion.motions import MotionSet
from models.uncertainty.motion.records import Records
from models.uncertainty.motion.scaling import scaled_to

SCALING = table(motion=text(), factor=number(0))
TERMS = {"scaling.factor": Term("on all the components of this set of records, to meet the site's spectrum")}


def motions_of(study: Study) -> MotionSet:
    """Generate or read the ground motions of a `study` whose uncertainty is a `MotionSource`."""
    source = study.uncertainty
    if isinstance(source, GroundMotion) and isinstance(study.model, StructureModel):
        study.warm_up()
    if not (needs_the_structure(study) and isinstance(study.model, StructureModel)):
        return source.motions(study.seed)
    structure = Variation(study.model, source).at_the_means
    if structure is None:
        return source.motions(study.seed)
    as_recorded = source.as_recorded()  # bad files are refused before any analysis
    return scaled_to(source.site, as_recorded, first_period(study, structure))


def needs_the_structure(study: Study) -> bool:
    """Whether the `study`'s motions depend on its structure."""
    source = study.uncertainty
    return isinstance(source, Records) and source.scale_to is not None and source.period is None


def first_period(study: Study, structure: Structure) -> float:
    """The longest period of vibration of the unloaded `structure`, in s."""
    (modal,) = study.analyse([Modal(structure, modes=1)])
    if modal.status is not Status.OK:
        raise AnalysisError(f"The structure's first period could not be found: {modal.message}.")
    return 2 * math.pi / float(modal.arrays["omega"][0])


def scaling_result(motions: MotionSet | None) -> Result:
    """The table of the factors that scaled the `motions` to a site. Empty if there are none."""
    if motions is None or motions.scaling is None:
        return Result({})
    frame = frame_of(SCALING, [motion.name for motion in motions.motions], motions.scaling.factors)
    return Result({}, tables={"scaling": Table(frame, SCALING, "-factor")}, terms=TERMS)
