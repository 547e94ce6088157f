"""Keys outside `method` that several methods leave unused for the same reason."""

from methods.plugin import Study
from models.uncertainty.motion.records import Records


def nothing_is_random(study: Study) -> None:
    study.unused(["seed"], "nothing is drawn at random")


def only_motions_are_random(study: Study) -> None:
    if isinstance(study.uncertainty, Records):
        nothing_is_random(study)
