# @package _global_
# Guo et al., example 1, as published: only the two right-hand cables err.
defaults:
  - override /method: fosm
  - override /model: cable_truss

uncertainty:
  cables: [upper_right, lower_right] # those that err
