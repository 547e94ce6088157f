"""The chosen design as metrics, tables, figures and a sentence."""

from functools import partial

import numpy as np
import pandas as pd

from methods.design import figures
from methods.design.parameter import Parameter, Value, in_words
from methods.design.problem import MASS
from methods.design.rounds import Round
from methods.design.search import Ending, Search
from methods.design.survey import FAR
from methods.design.terms import TERMS
from methods.limit_states.probability import beta_of
from methods.plugin import Result, Table, merged
from methods.reporting.schemas import count, frame_of, number, table, text
from models.arrays import Array
from models.sections.shapes import in_words as section_in_words

GAPS = number(gaps=True)
DESIGN = table(parameter=text(), value=text(), lower=GAPS, upper=GAPS, at_bound=text("", "lower", "upper"))
LIMITS = table(limit_state=text(), aim=number(), beta_form=GAPS, beta=GAPS, beta_low=GAPS, beta_high=GAPS)
STEPS = table(iteration=count(1), analyses=count(), objective=GAPS, margin=GAPS, beta=GAPS, design=text())
GROUPS = table(group=text(), members=count(1), section=text(), mass=number(0), utilisation=GAPS)
UTILISATION = "Utilisation at the worst points"
AT_BOUND = 1e-4  # of a range
MOST_IN_THE_ANSWER = 8  # parameters


def result(search: Search, rounds: list[Round], chosen: Round, target: float) -> Result:
    parts = [_design(search, chosen), _reliability(search, chosen, target), _history(search, rounds, chosen)]
    if search.problem.is_structure:
        parts.append(_structure(search, chosen))
    return merged(*parts, Result({}, terms=TERMS))


def is_converged(rounds: list[Round], chosen: Round) -> bool:
    return chosen.found.ending is Ending.CONVERGED and rounds[-1].found.ending not in (Ending.BUDGET, Ending.ITERATIONS)


def _design(search: Search, chosen: Round) -> Result:
    problem = search.problem
    design = chosen.found.design
    values = problem.values(design)
    objective = problem.objective(design)
    rows = [
        (name, str(value), parameter.lower, parameter.upper, _bound_of(parameter, value))
        for (name, value), parameter in zip(values.items(), problem.parameters, strict=True)
    ]
    numbers = {f"best_{name}": value for name, value in values.items() if not isinstance(value, str)}
    names = {f"best_{name}": value for name, value in values.items() if isinstance(value, str)}
    said = problem.in_words(design) if len(design) <= MOST_IN_THE_ANSWER else "in the table design"
    cost = f"a mass of {objective:,.5g} kg" if problem.minimise == MASS else f"an objective of {in_words(objective)}"
    return Result(
        numbers | {"objective": objective},
        names,
        tables={"design": Table(pd.DataFrame(rows, columns=list(DESIGN.columns)), DESIGN)},
        answer=f"The design is {said}, with {cost}.",
    )


def _bound_of(parameter: Parameter, value: Value) -> str:
    if parameter.choices:
        return ""
    if parameter.share_of(value) < AT_BOUND:
        return "lower"
    return "upper" if parameter.share_of(value) > 1 - AT_BOUND else ""


def _reliability(search: Search, chosen: Round, target: float) -> Result:
    check = chosen.check
    worst = check.worst
    limits = search.trials.modes.limits
    metrics = {"beta": worst.beta, "beta_low": beta_of(worst.high), "beta_target": target}
    labels = {"checked_by": check.how}
    if check.is_bound:
        labels["estimate"] = "lower bound"
    elif np.isfinite(chosen.by_form[check.governing]):
        metrics["beta_form"] = chosen.by_form[check.governing]
    if len(limits) > 1 and not check.is_bound:
        metrics["beta_system"] = check.system.beta
        labels["governing"] = limits[check.governing]
    metrics |= {"pf": worst.pf, "pf_low": worst.low, "pf_high": worst.high}
    if not check.is_bound:
        metrics["cov"] = worst.cov
    bounds = {}
    if check.state.responses.failed:
        bounds = {"pf": (worst.least, worst.pf), "beta": (worst.beta, beta_of(worst.least))}
    rows = _limit_states(limits, chosen)
    return Result(
        metrics,
        labels,
        tables={"limit_states": Table(rows, LIMITS, "beta")},
        figures={"check": partial(figures.check, rows, target)},
        bounds=bounds,
        answer=_in_a_sentence(limits, chosen, target),
        assumptions=check.state.assumptions,
    )


def _in_a_sentence(limits: list[str], chosen: Round, target: float) -> str:
    check = chosen.check
    worst = check.worst
    found = f"{worst.beta:.2f} (at least {beta_of(worst.high):.2f} with 95% confidence)"
    if check.is_bound:
        found = f"at least {worst.beta:.2f}"
    elif len(limits) > 1:
        found += f" in the weakest limit state, {limits[check.governing]}"
    return f"Sampling gives it a beta of {found}, for a target of {target:g}. {check.state.caveat.answer}".strip()


def _limit_states(limits: list[str], chosen: Round) -> pd.DataFrame:
    probabilities = np.array([(one.pf, one.high, one.low) for one in chosen.check.limits])
    if chosen.check.is_bound:
        probabilities[:, 0] = 0.0
    betas = np.vectorize(beta_of)(probabilities)
    is_known = chosen.by_form < np.maximum(chosen.aims, chosen.by_form.min()) + FAR
    return frame_of(LIMITS, limits, chosen.aims, np.where(is_known, chosen.by_form, np.nan), *_with_gaps(betas).T)


def _history(search: Search, rounds: list[Round], chosen: Round) -> Result:
    steps = search.steps
    betas = np.full(len(steps), np.nan)
    for one in rounds:
        if one.steps and steps[one.steps - 1].design == one.found.design:
            betas[one.steps - 1] = one.check.worst.beta
    rows = frame_of(
        STEPS,
        np.arange(1, len(steps) + 1),
        np.array([step.analyses for step in steps], dtype=int),
        _with_gaps(np.array([step.objective for step in steps])),
        _with_gaps(np.array([step.margin for step in steps])),
        _with_gaps(betas),
        [search.problem.in_words(step.design) for step in steps],
    )
    checks = list(dict.fromkeys(one.check for one in rounds))
    states = [search.trials.state, *(check.state for check in checks)]
    counts = {name: sum(state.counts[name] for state in states) for name in states[0].counts}
    metrics = {"converged": int(is_converged(rounds, chosen)), "iterations": len(steps), "checks": len(checks)}
    label = "Mass (kg)" if search.problem.minimise == MASS else "Objective"
    drawings = {"iterations": partial(figures.iterations, rows, label)} if steps else {}
    return Result(metrics | counts, tables={"iterations": Table(rows, STEPS)}, figures=drawings)


def _structure(search: Search, chosen: Round) -> Result:
    """With a row for the members that share a group and a section."""
    structure = search.problem.nominal_model(chosen.found.design).structure()
    masses = search.problem.masses(structure)
    members = pd.DataFrame(
        {
            "group": [member.group or "no group" for member in structure.members],
            "section": [section_in_words(member.section) for member in structure.members],
            "mass": masses,
            "utilisation": chosen.found.utilisations,
        }
    )
    totals = {"members": ("mass", "size"), "mass": ("mass", "sum"), "utilisation": ("utilisation", "max")}
    rows = members.groupby(["group", "section"], sort=False).agg(**totals).reset_index()[list(GROUPS.columns)]
    return Result(
        {"mass": masses.sum()},
        tables={"groups": Table(rows, GROUPS)},
        figures={"groups": partial(figures.groups, rows)},
        structure=structure,
        colours={UTILISATION: chosen.found.utilisations} if rows["utilisation"].notna().any() else {},
    )


def _with_gaps(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)
