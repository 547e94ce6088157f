"""What the names in a spectrum result mean."""

from methods.glossary import MOTIONS, Term

TERMS = MOTIONS | {
    "damping": Term("ratio, of the oscillators"),
    "psa_max": Term("peak of the mean pseudo-acceleration along x", "m/s2"),
    "pga": Term("mean peak ground acceleration along x", "m/s2"),
    "dt": Term("the record's step", "s"),
    "npts": Term("the record's points"),
    "spectrum.period": Term(unit="s"),
    "spectrum.psa": Term("mean pseudo-acceleration along x", "m/s2"),
    "spectrum.*": Term(unit="m/s2"),
    "motions.pga": Term("peak ground acceleration", "m/s2"),
    "motions.dt": Term(unit="s"),
}
