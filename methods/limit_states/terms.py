"""What the names in the results on named variables mean."""

from methods.glossary import COUNTS, Term

PROBABILITY = COUNTS | {
    "pf": Term("probability of failure"),
    "beta": Term("reliability index: the normal quantile of 1 - pf"),
    "pf_low": Term("lower end of pf's 95% interval"),
    "pf_high": Term("upper end of pf's 95% interval"),
    "samples": Term("points drawn"),
    "cov": Term("the estimate's standard error over its value"),
    "pf_sampled": Term("pf by sampling, as a check"),
    "stopped": Term("where sampling ended"),
    "estimate": Term("no failure was reached, so pf is not a best guess"),
    "system": Term("series fails if any limit state does, and parallel if all do"),
    "governing": Term("the limit state that decides"),
    "samples.g": Term("the margin, which fails under zero"),
    "samples.weight": Term("what the sample counts for"),
    "design_point.value": Term("at the likeliest point of failure"),
    "design_point.standard_value": Term("the same in standard normal space"),
    "design_point.direction": Term("positive where high values fail"),
    "design_point.importance": Term("its share of the uncertainty"),
    "design_point_members.value": Term("the member's own, at the likeliest point of failure"),
    "design_point_members.standard_value": Term("the same in standard normal space"),
    "design_point_members.importance": Term("its share of the uncertainty"),
}
SENSITIVITY = COUNTS | {"response": Term("what is studied"), "most_important": Term("the variable with most effect")}
