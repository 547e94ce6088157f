# @package _global_
solver:
  time_step: 0.01 # s, in place of 0.02
