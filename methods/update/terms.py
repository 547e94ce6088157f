"""What the names in the result of an update mean."""

from collections.abc import Collection

from methods.glossary import COUNTS, Term

SAMPLING = "of the 95% interval of"
OF_A_VARIABLE = {
    "prior_mean": Term("before the update"),
    "prior_std": Term("before the update"),
    "mean": Term("after the update"),
    "mean_low": Term("the mean's 95% interval, for the error of sampling"),
    "std": Term("after the update: how uncertain the variable still is"),
    "std_low": Term("the std's 95% interval, for the error of sampling"),
    "percentile_5": Term("the value that it is under with a probability of 5%, after the update"),
}
TERMS = COUNTS | {
    "pf": Term("probability of failure in service, after the update"),
    "beta": Term("the normal quantile of 1 - pf, after the update"),
    "pf_low": Term(f"lower end {SAMPLING} pf"),
    "pf_high": Term(f"upper end {SAMPLING} pf"),
    "pf_prior": Term("with nothing observed", name="Failure probability before the update"),
    "beta_prior": Term("the normal quantile of 1 - pf_prior", name="Reliability index before the update"),
    "pf_prior_low": Term(f"lower end {SAMPLING} pf_prior", name="Failure probability before, lower 95% limit"),
    "pf_prior_high": Term(f"upper end {SAMPLING} pf_prior", name="Failure probability before, upper 95% limit"),
    "evidence": Term("how well the prior explains what was observed: its mean of exp(-misfit / 2), where it survives"),
    "evidence_low": Term(f"lower end {SAMPLING} the evidence", name="Evidence, lower 95% limit"),
    "evidence_high": Term(f"upper end {SAMPLING} the evidence", name="Evidence, upper 95% limit"),
    "log_evidence": Term("natural", name="Logarithm of the evidence"),
    "survival": Term("that the survived conditions had, given the measurements", name="Chance of surviving the test"),
    "samples": Term("of the posterior, and in each stage"),
    "stages": Term("steps from the prior to the posterior"),
    "mixed": Term("1 if the Markov chains passed their checks, and else 0", name="Chains have mixed"),
    "consistent": Term("0 if what was observed contradicts the prior, and else 1", name="Observations fit the prior"),
    "estimate": Term("no failure was reached, so pf is not a best guess"),
    "measurements.during": Term("the values that were known"),
    "measurements.value": Term("as measured, in SI units or Hz"),
    "measurements.prior_mean": Term("predicted before the update"),
    "measurements.prior_low": Term("95% of those predictions lie from here to prior_high"),
    "measurements.mean": Term("predicted after the update"),
    "measurements.low": Term("95% of those predictions lie from here to high"),
    "measurements.residual": Term("mean less value, over std"),
    **{f"{table}.{column}": term for table in ("variables", "member_values") for column, term in OF_A_VARIABLE.items()},
}


def terms_of(variables: Collection[str], by_member: Collection[str]) -> dict[str, Term]:
    """With the moments of the `variables`. Those in `by_member` have a value for each member."""
    terms = dict(TERMS)
    for name in variables:
        meaning = "of the members' average, after the update" if name in by_member else "after the update"
        for moment, words in (("mean", "Mean"), ("std", "Standard deviation")):
            terms[f"{moment}_{name}"] = Term(meaning, name=f"{words} of {name}")
            for end, side in (("low", "lower"), ("high", "upper")):
                limit = Term("for the error of sampling", name=f"{words} of {name}, {side} 95% limit")
                terms.setdefault(f"{moment}_{name}_{end}", limit)
    return terms
