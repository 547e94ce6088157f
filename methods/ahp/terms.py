"""What the names in an AHP result mean."""

from methods.glossary import Term

TERMS = {
    "beta": Term("the building's index: its members' betas, weighted by type and grade", name="Index of the building"),
    "beta_type_weights": Term("the index with weights by type alone", name="Index with weights by type"),
    "beta_weakest": Term("the weakest member's beta", name="Index of the weakest member"),
    "beta_series_low": Term("beta of any member failing, if they are independent", name="Series index, lower bound"),
    "beta_series_high": Term(
        "beta of any member failing, if they are fully correlated", name="Series index, upper bound"
    ),
    "members": Term("members counted"),
    "repairs": Term("the fewest repairs that bring the index to method.target_grade"),
    "consistency_ratio": Term("of the pairwise judgements; above 0.1 they contradict each other"),
    "grade": Term("load-bearing grade, from A (best) to D"),
    "overall_grade": Term("the lower of the load-bearing grade and the integrity grade"),
    "grade_type_weights": Term("grade with weights by type alone", name="Grade with weights by type"),
    "grade_member_sets": Term("lowest grade of a type of member, by GB 50144's rule", name="Grade by sets of members"),
    "grade_grey": Term("grade by grey clustering of the building's condition", name="Grade by grey clustering"),
    "*.row": Term("in the input table"),
    "*.weight": Term("one member's share of the index"),
    "members.type_weight": Term("the same, by type alone"),
    "weights.total_weight": Term("the share of all such members"),
    "repairs.beta_after": Term("the index once this row and those above it are repaired"),
    "grey_clustering.coefficient": Term("the largest gives the grade"),
}
