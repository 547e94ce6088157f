# @package _global_
# The limit loads of Li et al.'s two intact domes, without and with the members' own weight, as a sweep.
defaults:
  - override /method: response
  - override /solver: ensemble

method:
  analysis: limit_load # the factor on all the loads, the self-weight included
  ultimate: false # the paper gives only the first limit
sweep_metric: limit_load_factor # that the sweep plots

hydra:
  mode: MULTIRUN # as with -m
  sweeper:
    params:
      model: dome40,dome70 # examples 2 and 1
      model.self_weight: false,true # whether the members' own weight is in the dead load
