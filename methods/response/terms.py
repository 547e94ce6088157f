"""What the names in a structure's response mean."""

from methods.glossary import COUNTS, MOTIONS, Term

TERMS = (
    COUNTS
    | MOTIONS
    | {
        "omega_1": Term("first natural frequency, unloaded", "rad/s"),
        "period_1": Term("first natural period", "s"),
        "omega_2_distinct": Term("the next frequency that differs from the first", "rad/s"),
        "moving_mass": Term("the mass that no support holds", "kg"),
        "max_displacement": Term("the largest movement of any joint or loaded beam, relative to the ground", "m"),
        "yielded_fraction": Term("share of the members that have yielded"),
        "max_stress_ratio": Term("the largest stress over the yield stress, with no allowance for buckling"),
        "max_buckling_ratio": Term("the largest compression over the member's pin-ended Euler load"),
        "total_load": Term("sum of the loads, downward", "N"),
        "total_reaction": Term("sum of the reactions, upward", "N"),
        "balance_error": Term("what the loads and the reactions leave unbalanced, relative"),
        "limit_load_factor": Term("the load at the first critical point, over the model's loads"),
        "ultimate_load_factor": Term("the largest load that it carries before it collapses, over the model's loads"),
        "time_step": Term("of the analysis", "s"),
        "analysis": Term("its kind"),
        "status": Term("ok, collapsed or failed"),
        "peak": Term("how the limit was established"),
        "critical_member": Term("the one that moves most in the shape of failure"),
        "modes.omega": Term(unit="rad/s"),
        "modes.frequency": Term(unit="Hz"),
        "modes.period": Term(unit="s"),
        "modes.mass_x": Term("share of the moving mass that the mode carries along x"),
        "members.length": Term(unit="m"),
        "members.axial_min": Term("tension is positive", "N"),
        "members.axial_max": Term(unit="N"),
        "members.moment": Term("the largest resultant along it", "N m"),
        "members.torsion": Term(unit="N m"),
        "members.stress_ratio": Term("1 is first yield"),
        "members.buckling_ratio": Term("compression over its pin-ended Euler load"),
        "members.displacement": Term("the largest along it", "m"),
        "failure_order.how": Term("what happens to it first"),
        "failure_order.load_factor": Term("of the first step of load at which that has happened"),
        "balance.component": Term("forces in N, and moments about the origin in N m"),
        "load_path.critical_displacement": Term("of the point that fails", "m"),
        "failure_mode.movement": Term("over the largest"),
        "history.time": Term(unit="s"),
        "displacements.r[xyz]": Term(unit="rad"),
        "reactions.f[xyz]": Term(unit="N"),
        "reactions.m[xyz]": Term(unit="N m"),
        **{f"*.{name}": Term(unit="m") for name in ("[xyz]", "u[xyz]", "displacement")},
    }
)
