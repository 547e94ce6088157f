# @package _global_
# How likely is a rare failure? By samples about the design point.
defaults:
  - override /model: formula_example
  - override /uncertainty: variables_example
  - override /solver: auto

method:
  _target_: methods.importance.ImportanceSampling
  step: null # standard deviations, of the finite differences; null for what suits the model
  tolerance: null # standard deviations, on the design point; null for what suits the model
  iterations: 100 # of the search, after which it is an error
  target_cov: null # at which sampling stops; null for 0.05 on a formula or the elastic solver, and else 0.1; 0 to spend the budget
  budget: null # samples; null for 1e7 on a formula, 1e6 with the elastic solver (fewer from 50 members), 1000 for limit loads and time histories, and else 5000
  check_budget: null # points of the check for other ways to fail; null for what suits the model; 0 for no check
