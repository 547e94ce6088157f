# How a member's grade, or its statistics, give its reliability index.
_target_: models.uncertainty.grades.Grades
betas: {a: 3.95, b: 3.45, c: 2.95, d: 2.45} # of a ductile member; a brittle one has 0.5 more
resistance_distribution: lognormal # normal, lognormal or gumbel, where a row does not say
load_distribution: gumbel # the same, for the load effect
