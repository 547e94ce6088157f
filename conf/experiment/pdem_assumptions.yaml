# @package _global_
# How far each of our assumptions moves pdem_paper's answer: a sweep over conf/assumption, one change at a time.
defaults: [pdem_paper, _self_]

uncertainty:
  points: 55 # motions
sweep_metric: mean_yielded_fraction # since 55 motions resolve the reliability only coarsely

hydra:
  mode: MULTIRUN # as with -m
  sweeper:
    params:
      +assumption: glob(*)
