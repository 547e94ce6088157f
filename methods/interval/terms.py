"""What the names in an interval result mean."""

from methods.glossary import COUNTS, Term

TERMS = {
    "beta": Term("mean index of the last state: 1 on the stiff surface, 0 on the adverse one", name="Interval index"),
    "beta_min": Term("the least index of any reading; under 0 is unsafe", name="Least interval index"),
    "min_load_position": Term("where the load is at the least index", "m", name="Governing load position"),
    "min_gauge_position": Term("where the gauge is at the least index", "m", name="Governing gauge position"),
    "outside_fraction": Term("share of the readings outside the envelope", name="Share outside the envelope"),
    "unsafe_fraction": Term("share of the readings beyond the adverse surface", name="Share that is unsafe"),
    "readings": Term("pairs of a load position and a gauge, off the supports"),
    "beta_first": Term("mean index of the first state", name="First interval index"),
    "beta_change": Term(
        "of the index, from the first state to the last, over the pairs that both have", name="Change of the index"
    ),
    "max_deflection_low": Term(
        "the least that the largest deflection can be, within the bounds", "m", name="Deflection, lower bound"
    ),
    "max_deflection_high": Term("the most that the largest deflection can be", "m", name="Deflection, upper bound"),
    "beta_classical": Term(
        "the margin to the deflection limit: its middle over its radius; above 1 it always holds",
        name="Classical interval index",
    ),
    "state": Term("the last state, which the metrics are of"),
    "data": Term("whether the readings are measured or simulated"),
    "verdict": Term("on the last state"),
    "*_position": Term(unit="m"),
    "points.deflection": Term("downward", "m"),
    "points.favourable": Term("the envelope's stiff surface", "m"),
    "points.adverse": Term("its other surface", "m"),
    "states.change": Term("of the index, since the first state"),
}
RANGE_TERMS = COUNTS | {
    "response_low": Term("the least response that was found within the bounds", name="Least response"),
    "response_high": Term("the greatest response that was found", name="Greatest response"),
    "beta": Term(
        "the margin's middle over its radius; above 1 no values within the bounds fail", name="Interval index"
    ),
    "response": Term("what is studied"),
    "verdict": Term("over all values within the bounds"),
    "extremes.at_least": Term("its value where the response is least"),
    "extremes.at_greatest": Term("and where that is greatest"),
}
