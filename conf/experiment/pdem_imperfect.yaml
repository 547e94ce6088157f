# @package _global_
# The two imperfect domes of Xu and Yuan's table 2, as a sweep. It does not say which mode it took:
# model.imperfection_shape may be lowest, joints or vibration.
defaults: [pdem_paper, _self_]

model:
  imperfection: 0.2 # m, span/300

hydra:
  mode: MULTIRUN # as with -m
  sweeper:
    params:
      model.rise: 20,12 # m
