# @package _global_
# The same as form, corrected for the curvature of the limit state.
defaults:
  - override /model: formula_example
  - override /uncertainty: variables_example
  - override /solver: auto

method:
  _target_: methods.sorm.Sorm
  step: null # standard deviations, of the finite differences; null for what suits the model
  tolerance: null # standard deviations, on the design point; null for what suits the model
  iterations: 100 # of the search, after which it is an error
  check_budget: null # points of the check for other ways to fail; null for what suits the model; 0 for no check
