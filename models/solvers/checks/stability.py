"""The limit load of a structure that was analysed with small displacements, in which nothing can buckle."""

from models.analysis import Analyse, Findings, LimitLoad, Solver, Static, Status
from models.solvers.checks.ledger import Seen

SAFE_FACTOR = 10  # from which a first-order analysis will do, as for elastic analysis in EN 1993-1-1, 5.2.1
LEFT_OUT = "Small displacements (model.geometry=small) leave out buckling"


def check_stability(governing: list[Seen], solver: Solver, analyse: Analyse) -> Findings:
    """Of the first analysis with small displacements and a load."""
    small = (seen.analysis for seen in governing if seen.analysis.structure.geometry == "small")
    analysis = next((one for one in small if one.structure.is_loaded), None)
    if analysis is None:
        return Findings()
    loading = analysis
    if not isinstance(analysis, Static):
        loading = Static(analysis.structure)
    (outcome,) = analyse(solver, [LimitLoad(loading.structure, loading.losses)])
    if outcome.status is not Status.OK:
        return Findings(warnings=[f"{LEFT_OUT}, and the load at which it occurs was not found: {outcome.message}."])
    factor = outcome.values["limit_load_factor"] / loading.load_factor
    warnings = []
    if factor < SAFE_FACTOR:
        warnings.append(_too_close(factor, outcome.message))
    return Findings({"buckling_factor": factor}, warnings=warnings)


def _too_close(factor: float, ending: str) -> str:
    failure = "buckles"
    if ending == "displacement limit":
        failure = "buckles or sags to its collapse limit"
    return (
        f"{LEFT_OUT}. With large displacements the structure {failure} at {factor:.3g} times its loads. Under a "
        f"factor of {SAFE_FACTOR} this result can overstate its safety: check it with model.geometry=large."
    )
