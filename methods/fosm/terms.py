"""What the names in a FOSM result mean."""

from methods.glossary import Term

TERMS = {
    "beta": Term("the least of any cable: its allowed change of force over that force's standard deviation"),
    "beta_target": Term("the beta that every cable must reach"),
    "sigma": Term("standard deviation of the governing cable's length", "m", name="Scatter of length"),
    "tolerance": Term("on the governing cable's length, either way", "m", name="Length tolerance"),
    "pf_system_low": Term("lower bound on the probability that any force leaves its range"),
    "pf_system_high": Term("upper bound on the probability that any force leaves its range"),
    "pass_rate": Term("share of cables that are not over the tolerance on one side", name="Pass rate, one-sided"),
    "pass_rate_two_sided": Term("share of cables within the tolerance on both sides", name="Pass rate, two-sided"),
    "nonlinearity": Term("gap to nonlinear analyses with every cable at its tolerance, over the largest change"),
    "slack_cables": Term("cable members that go slack with every cable at its tolerance"),
    "mode": Term("whether the tolerances were designed or checked"),
    "verdict": Term("whether the least beta reaches the target"),
    "governing_cable": Term("the member with the least beta"),
    "influence.member": Term("each other column is the rise of its force for each metre that that cable is too short"),
    "influence.*": Term(unit="N/m"),
    "cables.force": Term("its prestress", "N"),
    "cables.allowed": Term("the change that this may have", "N"),
    "cables.force_std": Term(unit="N"),
    **{f"*.{name}": Term(unit="m") for name in ("length", "sigma", "tolerance", "shortest", "longest")},
}
