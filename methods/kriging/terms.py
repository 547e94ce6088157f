"""What the names in a result of `method=kriging` mean."""

from methods.glossary import Term
from methods.limit_states.terms import PROBABILITY

TERMS = PROBABILITY | {
    "pf_low": Term("lower end of pf's 95% interval, with the surrogate's doubt"),
    "pf_high": Term("upper end of pf's 95% interval, with the surrogate's doubt"),
    "converged": Term("1 if the doubt is within method.tolerance and a check agreed, and else 0", name="Converged"),
    "doubt": Term("half the range of pf that the surrogate leaves open, over pf", name="Doubt of the surrogate"),
    "cov": Term("standard error of sampling the surrogate, over pf", name="Error of sampling"),
    "stopped": Term("where the learning ended", name="End of learning"),
    "estimate": Term("why pf is not a best guess to rely on"),
    "convergence.analyses": Term("points analysed so far"),
    "analyses.purpose": Term("why the point was analysed: first, doubt, check, search or random"),
    "analyses.g": Term("the margin, which fails under zero"),
    "analyses.surprise": Term("whether the surrogate had been certain of the other sign"),
}
