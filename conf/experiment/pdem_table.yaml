# @package _global_
# The six perfect domes of Xu and Yuan's table 2, as a sweep.
defaults: [pdem_paper, _self_]

hydra:
  mode: MULTIRUN # as with -m
  sweeper:
    params:
      site: II,III,IV # classes
      model.rise: 20,12 # m
