"""What the reader of a design must know before trusting it."""

import math
from typing import Any

from methods.design.findings import is_converged
from methods.design.problem import Problem
from methods.design.rounds import Round
from methods.design.search import Ending, Search
from methods.design.walls import of_slender_walls
from methods.limit_states.probability import beta_of
from methods.plugin import Result
from methods.unmodelled import named
from models.catalog.tables.model import TableModel
from models.catalog.tables.resizing import too_thick_for_their_strength, with_losses
from models.structure import GRAVITY, Structure

NOTABLE = 0.1  # of a beta
NOTABLE_WEIGHT = 0.01  # of the downward load
OF_LOADS = ("load_factor", "combination", "density")


def result(search: Search, rounds: list[Round], chosen: Round, target: float, tolerance: float) -> Result:
    problem = search.problem
    warnings = [
        *chosen.warnings,
        *_of_the_search(search, rounds, chosen),
        *_of_the_check(chosen, target, tolerance),
        *_of_failed_analyses(search, chosen),
    ]
    if problem.is_structure:
        warnings += _of_the_structure(problem, chosen) + _of_a_sudden_failure(chosen)
    answer = _of_losses(problem, chosen)
    if not is_converged(rounds, chosen):
        answer = f"{answer} The search did not converge, so a better design may exist.".strip()
    return Result({}, warnings=warnings, answer=answer, assumptions=_assumptions(search, rounds, chosen, target))


def _of_the_search(search: Search, rounds: list[Round], chosen: Round) -> list[str]:
    passes = "This design passes the check, but a better one may exist."
    endings = {chosen.found.ending, rounds[-1].found.ending}
    if Ending.BUDGET in endings:
        return [f"The search spent its budget of {search.trials.budget:,} analyses. {passes} Raise method.budget."]
    if Ending.ITERATIONS in endings:
        return [f"The search did not converge. {passes} Raise method.iterations."]
    if chosen.found.ending is Ending.STALLED:
        return [
            "The search did not converge: it stopped where the slopes do not show that the objective is least. That "
            f"happens at a collapse, at a corner of a margin, and with noisy analyses. {passes}"
        ]
    if chosen.found.ending is Ending.UNREACHABLE:
        return [f"By FORM no design meets the target, so this is the safest that was found. {passes}"]
    return []


def _of_the_check(chosen: Round, target: float, tolerance: float) -> list[str]:
    check = chosen.check
    worst = check.worst
    warnings = []
    if beta_of(worst.low) < target - 0.005:
        warnings.append(
            f"Sampling gives a beta of {worst.beta:.3f}, which is under the target of {target:g}, but within "
            f"method.tolerance={tolerance:g}. With method.tolerance=0 the search goes on until the target is met."
        )
    lowest = min(beta_of(estimate.high) for estimate in check.limits)
    if lowest < (target if check.is_cut_short else target - tolerance - NOTABLE):
        warnings.append(
            f"The check is rough, since its samples ran out: the true beta may be as low as {lowest:.2f}. "
            "Raise method.samples."
        )
    if len(check.limits) > 1 and check.system.beta < min(target, worst.beta) - NOTABLE / 2:
        warnings.append(
            f"The target is for each limit state. Against failure in any of them, beta is {check.system.beta:.2f}. "
            "To hold that to the target, set method.target_for=system."
        )
    return warnings


def _of_failed_analyses(search: Search, chosen: Round) -> list[str]:
    warnings = []
    if failed := search.trials.state.responses.failed:
        warnings.append(
            f"{failed:,} analyses of the search failed and were taken as unsafe, so a better design may exist."
        )
    if chosen.check.state.responses.failed:
        worst = chosen.check.worst
        warnings.append(
            f"Failed analyses leave pf between {worst.least:.3g} and {worst.pf:.3g}. The unfavourable end is reported."
        )
    return warnings


def _of_the_structure(problem: Problem, chosen: Round) -> list[str]:
    model = problem.nominal_model(chosen.found.design)
    warnings = of_slender_walls(chosen.check.state.structure or model.structure())
    warnings += _of_self_weight_left_out(problem, model)
    if not isinstance(model, TableModel):
        return warnings
    if problem.targets.sections:
        model.warn_of_members()
        warnings += _of_thicker_plates(model)
    if keys := [key for key in problem.targets.keys if key.partition(".")[0] in OF_LOADS]:
        warnings.append(
            f"The load cases in the folder model and in the report do not follow the chosen {', '.join(keys)}. "
            "Set that again when you run those tables."
        )
    return warnings


def _of_losses(problem: Problem, chosen: Round) -> str:
    """What became of the corrosion of the members that the parameters size."""
    model = problem.nominal_model(chosen.found.design)
    if not isinstance(model, TableModel):
        return ""
    sized = [index for key in problem.targets.sections for index in model.members_resized_by(key)]
    if not with_losses(model)[sized].any():
        return ""
    return (
        "Each member keeps the share of its section that the column remaining gives. Another size is taken as corroded "
        "alike, so as new steel it is stronger and heavier than here."
    )


def _of_thicker_plates(model: TableModel) -> list[str]:
    thicker = too_thick_for_their_strength(model)
    if not thicker.any():
        return []
    return [
        f"The plates of {named(model.structure(), thicker)} are now thick enough for their grade to have a lower yield "
        "stress, but they keep the one that you gave. Give that of the thicker plate, and run again."
    ]


def _of_self_weight_left_out(problem: Problem, model: Any) -> list[str]:
    """The loads and masses may hold those of the members as they were given, but not those of the chosen ones."""
    if problem.given is None or getattr(model, "self_weight", False):
        return []
    structure = model.structure()
    added = problem.masses(structure).sum() - problem.masses(problem.given).sum()
    load = -structure.total_load[2]
    advice = "Take the members' weight out of the loads, and set model.self_weight=true."
    if load > 0 and GRAVITY * added >= NOTABLE_WEIGHT * load:
        return [
            f"The members are {added:,.0f} kg heavier than as given, which is {GRAVITY * added / load:.0%} of the "
            f"downward load, and the loads leave that out. {advice}"
        ]
    if added >= NOTABLE_WEIGHT * structure.total_mass > 0 or (load <= 0 < added and not structure.total_mass):
        return [
            f"The members are {added:,.0f} kg heavier than as given, and the loads and masses leave that out. {advice}"
        ]
    if -GRAVITY * added >= NOTABLE_WEIGHT * _uplift(model, structure) > 0:
        return [
            f"The members are {-added:,.0f} kg lighter than as given. If the loads hold their old weight, it resists "
            f"the uplift more than the chosen members can. {advice}"
        ]
    return []


def _uplift(model: Any, structure: Structure) -> float:
    """The largest upward total of a load case that acts, or of all the loads, in N."""
    totals = [structure.total_load[2]]
    if isinstance(model, TableModel):
        cases = model.load_cases()
        totals += [factor * cases[name][2] for name, factor in model.case_factors().items()]
    return float(max(totals))


def _of_a_sudden_failure(chosen: Round) -> list[str]:
    planes = chosen.found.planes
    at_a_limit = min((plane.beta for plane in planes if not plane.is_sudden), default=math.inf)
    if all(plane.beta >= at_a_limit - NOTABLE for plane in planes):
        return []
    return [
        "The design fails suddenly, as by buckling or collapse, while it is still short of the limits in "
        "uncertainty.safe_if. Its beta is that of this failure, which the members' utilisation does not show."
    ]


def _assumptions(search: Search, rounds: list[Round], chosen: Round, target: float) -> list[str]:
    problem = search.problem
    found = [f"FORM led the search. The design was then checked by {chosen.check.how}, with analyses of its own."]
    if search.tried_all and not problem.continuous:
        found.append(f"None of the {search.tried_all:,} combinations is better and meets the search's aim by FORM.")
    else:
        found.append("The search is local. A very different design that is better cannot be ruled out.")
    if (chosen.aims != target).any():
        aims = ", ".join(dict.fromkeys(f"{aim:.2f}" for aim in chosen.aims if aim != target))
        found.append(
            f"FORM and sampling differed: the first design had a beta of {rounds[0].check.worst.beta:.2f} by sampling. "
            f"So the search went on, and aimed at {aims} by FORM."
        )
    if chosen.check.state.inputs.members:
        found.append("In the search all members share one value of a variable. In the check each draws its own.")
    if problem.is_structure:
        found.append(
            f"The mass is that of the members from node to node, at {problem.density:g} kg/m3, with no joints."
        )
        found.append(_of_self_weight(problem))
        found.append("The design meets only the limits of this study. It is no code check, and no joint is checked.")
    return found


def _of_self_weight(problem: Problem) -> str:
    model = problem.study.model
    if not getattr(model, "self_weight", False):
        return "The loads do not change with the members' sizes. Any self-weight in them is that of the sizes as given."
    said = "The members' own weight follows their sizes."
    if isinstance(model, TableModel):
        said += " It does so in the folder model too, but the report lists each load case with the sizes as given."
    return said
