# @package _global_
# How likely is failure, and which variables cause it? From the design point, in few analyses.
defaults:
  - override /model: formula_example
  - override /uncertainty: variables_example
  - override /solver: auto

method:
  _target_: methods.form.Form
  step: null # standard deviations, of the finite differences; null for what suits the model
  tolerance: null # standard deviations, on the design point; null for what suits the model
  iterations: 100 # of the search, after which it is an error
  check_budget: null # points of the check for other ways to fail; null for what suits the model; 0 for no check
