"""What the names in a fragility result mean."""

from collections.abc import Sequence

from methods.glossary import COUNTS, Term

OF_A_STATE = {
    "median": Term("intensity at which half of the motions exceed the state", "m/s2", "Median intensity of {}"),
    "dispersion": Term("standard deviation of the logarithm of the capacity", name="Dispersion of {}"),
    "pf": Term("from the factors that they need to reach it", name="Probability of {} in the motions as given"),
    "annual_rate": Term("how often the state is exceeded", "1/year", "Annual rate of {}"),
    "probability_50_years": Term("that the state is exceeded at least once", name="Probability of {} in 50 years"),
}
ENDS = {
    "low": "lower end of the 95% interval",
    "high": "upper end of the 95% interval",
    "lower": "the least that it can be",
    "upper": "the most that it can be",
}
INTENSITY = Term(unit="m/s2")
TERMS = COUNTS | {
    "samples": Term("ground motions, each with its values of the variables"),
    "period": Term("at which the spectral acceleration is taken", "s"),
    "intensity": Term("the measure of shaking that the curves are of"),
    "analysis": Term("ida brackets each motion's capacity; stripes counts exceedances at fixed intensities"),
    "capacities.capacity": Term("the lowest intensity that exceeds the state", "m/s2"),
    "capacities.safe_at": Term("the lower end of its bracket", "m/s2"),
    "capacities.exceeded_at": Term("the upper end of its bracket", "m/s2"),
    "capacities.censored": Term("only one end is known, and the fit uses that"),
    "capacities.failed": Term("analyses within the bracket that gave no result"),
    "stripes.intensity": INTENSITY,
    "stripes.share": Term("of the motions that exceed the state, by their weights"),
    "curves.intensity": INTENSITY,
    "curves.probability": Term("of exceeding the state"),
    "curves.low": Term("lower end of its 95% interval"),
    "curves.high": Term("upper end of its 95% interval"),
    "analyses.intensity": INTENSITY,
    "analyses.scale": Term("the factor on the motion as given"),
    "analyses.max_displacement": Term(unit="m"),
    "samples.intensity": Term("of the motion as given", "m/s2"),
    "pelicun.LS*-Theta_0": Term("median", "m/s2"),
    "pelicun.LS*-Theta_1": Term("dispersion"),
}


def terms_of(states: Sequence[str]) -> dict[str, Term]:
    terms = dict(TERMS)
    for state in states:
        for quantity, term in OF_A_STATE.items():
            name = f"{quantity}_{state}"
            title = term.name.format(state)
            terms[name] = term._replace(name=title)
            terms |= {f"{name}_{end}": Term(words, term.unit, f"{title}, {end}") for end, words in ENDS.items()}
    return terms
