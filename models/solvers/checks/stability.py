"""What large displacements do to a structure that was analysed with small ones, in which nothing can buckle."""

from dataclasses import replace

from models.analysis import Analyse, Findings, LimitLoad, Outcome, Solver, Static, Status, TimeHistory, joined
from models.solvers.checks.differences import differences
from models.solvers.checks.discretisation import LARGEST_ERROR
from models.solvers.checks.ledger import Seen

SAFE_FACTOR = 10  # from which a first-order analysis will do, as for elastic analysis in EN 1993-1-1, 5.2.1
LEFT_OUT = "Small displacements (model.geometry=small) leave out buckling"


def check_stability(governing: list[Seen], solver: Solver, analyse: Analyse, in_motion: bool = True) -> Findings:
    """Under the loads. If those are far from buckling it, then `in_motion` too."""
    findings = _under_the_loads(governing, solver, analyse)
    if findings.warnings or not in_motion:
        return findings
    return joined([findings, _in_motion(governing, solver, analyse)])


def _under_the_loads(governing: list[Seen], solver: Solver, analyse: Analyse) -> Findings:
    """The lowest limit load of the analyses that have small displacements and a load."""
    loadings = _loadings(governing)
    if not loadings:
        return Findings()
    outcomes = analyse(solver, [LimitLoad(loading.structure, loading.losses) for loading in loadings])
    for outcome in outcomes:
        if outcome.status is not Status.OK:
            unknown = f"{LEFT_OUT}, and the load at which it occurs was not found: {outcome.message}."
            return Findings(warnings=[unknown])
    factors = [
        outcome.values["limit_load_factor"] / loading.load_factor
        for loading, outcome in zip(loadings, outcomes, strict=True)
    ]
    factor = min(factors)
    warnings = []
    if factor < SAFE_FACTOR:
        warnings.append(_too_close(factor, outcomes[factors.index(factor)]))
    return Findings({"buckling_factor": factor}, warnings=warnings)


def _loadings(governing: list[Seen]) -> list[Static]:
    """The static analyses themselves, and the loads of any other structure once."""
    small = [seen.analysis for seen in governing if seen.analysis.structure.geometry == "small"]
    loaded = [analysis for analysis in small if analysis.structure.is_loaded]
    loadings = list(dict.fromkeys(analysis for analysis in loaded if isinstance(analysis, Static)))
    for analysis in loaded:
        if all(analysis.structure != loading.structure for loading in loadings):
            loadings.append(Static(analysis.structure))
    return loadings


def _in_motion(governing: list[Seen], solver: Solver, analyse: Analyse) -> Findings:
    """The worst time history with small displacements, again with large ones: the motion alone can buckle a brace."""
    small = [
        seen
        for seen in governing
        if isinstance(seen.analysis, TimeHistory)
        and seen.analysis.structure.geometry == "small"
        and seen.outcome.status is Status.OK
    ]
    if not small:
        return Findings()
    seen = small[0]
    large = replace(seen.analysis, structure=replace(seen.analysis.structure, geometry="large"))
    (outcome,) = analyse(solver, [large])
    history = f"time history {seen.place['sample']}"
    if outcome.status is Status.FAILED:
        return Findings(warnings=[f"{LEFT_OUT}, and {history} failed with large ones: {outcome.message}."])
    if outcome.status is Status.COLLAPSED:
        change = f"ends in collapse ({outcome.message.rstrip('.')})"
    else:
        grown = [one for one in differences(seen.outcome, outcome, seen.read) if one.other > one.value]
        worst = max(grown, key=lambda one: one.size, default=None)
        if worst is None or worst.size <= LARGEST_ERROR:
            return Findings()
        change = f"has {worst.quantity} {worst.other:.4g} in place of {worst.value:.4g}"
    overstated = "This result can overstate its safety: run it with model.geometry=large."
    return Findings(warnings=[f"{LEFT_OUT}. With large displacements {history} {change}. {overstated}"])


def _too_close(factor: float, outcome: Outcome) -> str:
    failure = "buckles"
    if outcome.message == "displacement limit":
        failure = "buckles or sags to its collapse limit"
    cause = f" ({outcome.cause.rstrip('.')})" if outcome.cause else ""
    return (
        f"{LEFT_OUT}. With large displacements the structure {failure} at {factor:.3g} times its loads{cause}. Under a "
        f"factor of {SAFE_FACTOR} this result can overstate its safety: check it with model.geometry=large."
    )
