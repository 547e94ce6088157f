# @package _global_
# I moved a load along this beam and measured it, and I know only bounds: is it still sound?
defaults:
  - override /model: beam
  - override /uncertainty: bounds

method:
  _target_: methods.interval.Interval
  deflection_limit: null # m, a number or [lower, upper], for the classical interval index
