# @package _global_
# How far each of our assumptions moves pdem_paper's answer: a sweep over conf/assumption, one change at a time.
# It sets no key that an assumption sets, since this file is merged last. The default step is the paper's.
defaults:
  - override /method: pdem
  - override /model: dome60_paper
  - override /uncertainty: ground_motion

uncertainty:
  points: 89 # motions
sweep_metric: mean_yielded_fraction # since 89 motions resolve the reliability only coarsely

hydra:
  mode: MULTIRUN # as with -m
  sweeper:
    params:
      +assumption: glob(*)
