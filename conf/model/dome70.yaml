# The first dome of Li et al.'s study of member importance.
defaults: [dome40, _self_]
span: 70.0 # m
rise: 23.333333333333332 # m, a third of the span
rings: 9 # of joints around the crown, the supports included
edge_members: true # members between the supports
