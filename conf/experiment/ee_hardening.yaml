# @package _global_
# How the steel's hardening moves the important members of Li et al.'s example 2, as a sweep.
defaults:
  - override /method: ee
  - override /model: dome40

method:
  formal_blocks: 100 # half the paper's, to save time
sweep_metric: important_members # that the sweep plots

hydra:
  mode: MULTIRUN # as with -m
  sweeper:
    params:
      model.hardening: 1.0e-4,0.02 # tangent modulus over elastic modulus
