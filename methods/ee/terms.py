"""What the names in an EE result mean."""

from methods.glossary import COUNTS, Term

TERMS = COUNTS | {
    "intact_capacity": Term("the response with no loss: a factor on the loads, or one over the deflection"),
    "combinations": Term("named load combinations that have any load"),
    "governing_combination": Term("the one under which the intact structure has its least capacity"),
    "combinations.reserve": Term("its intact capacity over the least"),
    "combinations.near": Term("it governs or nearly does, so a member's effect under it counts in full"),
    "combinations.studied": Term("damage can make it govern, so it was analysed with damage"),
    "combinations.cause": Term("which members of the intact structure fail under it, and how"),
    "members.combination": Term("the one under which this member matters most, and which its numbers are of"),
    "capacities.combination": Term("the one that governs"),
    "observed_members": Term("members that the trial kept for the formal stage"),
    "important_members": Term("members whose mean effect is surely above zero, and above the threshold"),
    "inspected_members": Term("members that the table marks to inspect", name="Members to inspect"),
    "ideal_mean": Term("the mean effect at which the ranking puts its ideal member", name="Ideal mean effect"),
    "capacity_rises": Term("pairs of analyses in which more damage gives more capacity"),
    "largest_rise": Term("the largest such gain, as a share of the capacity with less damage"),
    "check_error_ee": Term(
        "root mean square relative error of a capacity estimated from the members to inspect",
        name="Error with these members",
    ),
    "check_error_removal": Term(
        "that error with as many members, chosen by removing each in turn", name="Error with members by removal"
    ),
    "check_error_weakening": Term(
        "that error with as many members, chosen by weakening each in turn", name="Error with members by weakening"
    ),
    "capacity": Term("the mean response, over the ways to fill in the members not measured"),
    "capacity_std": Term("the capacity's standard deviation", name="Scatter of the capacity"),
    "capacity_p05": Term("the capacity's 5% quantile", name="Characteristic capacity"),
    "capacity_ratio": Term("the capacity over the intact structure's"),
    "measured_members": Term("members in the inspection's table"),
    "loss_mean": Term("mean share of the measured members' sections that is lost", name="Mean loss of section"),
    "loss_std": Term("standard deviation of the measured losses", name="Scatter of the losses"),
    "response": Term("what is taken as the capacity"),
    "endings": Term("how the analyses ended"),
    "members.mu": Term("mean share of the capacity that is lost for each unit of this member's loss"),
    "members.sigma": Term("its standard deviation"),
    "members.importance": Term("from 0 to 1, for important members"),
    "members.[xyz]": Term(unit="m"),
    "members.analysed_as": Term("its symmetric twin that was analysed"),
    "members.loss_removed": Term("share of the capacity lost when it alone is removed"),
    "members.loss_weakened": Term("the same when it alone is at its worst"),
    "check.true": Term("a simulated roof's capacity over the intact one"),
    "check.error": Term("of the estimate, relative"),
    "check.p_value": Term("of the test that its estimates have the same mean as ee's"),
    "check_summary.error_95": Term("the size that 95% of the errors stay under"),
    "check_summary.differing_states": Term("those where its estimate differs significantly from ee's"),
    "check_summary.error_there": Term("its mean error over those, beside ee's"),
}
VARIABLE_TERMS = COUNTS | {
    "important_variables": Term("variables whose mean effect is surely above zero, and above the threshold"),
    "ideal_mean": Term("the mean effect at which the ranking puts its ideal variable"),
    "response": Term("what is studied"),
    "important": Term("the important variables, in order"),
    "variables.mu": Term("mean size of the effect over its range, in standard deviations of the response"),
    "variables.sigma": Term("its standard deviation"),
    "variables.importance": Term("from 0 to 1"),
}
