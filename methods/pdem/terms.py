"""What the names in a seismic PDEM result mean."""

from methods.glossary import COUNTS, MOTIONS, Term

OF_HISTORIES = {
    "*.time": Term(unit="s"),
    "density.displacement": Term("the largest at any joint", "m"),
    "density.density": Term(unit="1/m"),
    "displacement_statistics.*": Term(unit="m"),
    "drift_density.drift": Term("the largest of any storey, over its height"),
}
OF_OWN_LIMITS = {
    "reliability.threshold": Term("in the unit of its response"),
    "reliability.reliability_upper": Term("with failed analyses taken as safe"),
    "extreme_values.value": Term("of the response's peak, in its own unit"),
    "extreme_values.cdf": Term("probability of a lower peak"),
}
TERMS = (
    COUNTS
    | MOTIONS
    | OF_HISTORIES
    | {
        "reliability_displacement": Term("probability of staying within the displacement limit"),
        "reliability_yield": Term("probability of staying within the limit on yielded members"),
        "reliability": Term("probability of staying within every limit"),
        "beta": Term("the reliability's normal quantile, which stops at what these samples can resolve"),
        "reliability*_counted": Term("that reliability by counting the samples, as a check on the density evolution"),
        "displacement_limit": Term("on any joint's movement relative to the ground", "m"),
        "yield_limit": Term("on the share of the members that have yielded"),
        "omega_1": Term("first natural frequency", "rad/s"),
        "spectrum_ratio": Term("the motions' mean spectrum at the fundamental period, over the target"),
        "mean_max_displacement": Term("mean of the largest displacement, over the samples that stood", "m"),
        "mean_yielded_fraction": Term("mean share of members that yielded, over the samples that stood"),
        "reliability.threshold": Term("in m, as a share, and for both as a ratio to the limits"),
        "reliability.reliability_upper": Term("with failed analyses taken as safe"),
        "extreme_values.value": Term("of the index's peak, in the unit of its threshold"),
        "extreme_values.cdf": Term("probability of a lower peak"),
        "mean_max_drift": Term("mean of the largest storey drift ratio, over the samples that stood"),
    }
)
