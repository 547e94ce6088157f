# @package _global_
# How likely is a rare failure of any shape? Through a chain of likelier ones.
defaults:
  - override /model: formula_example
  - override /uncertainty: variables_example
  - override /solver: auto

method:
  _target_: methods.subset.SubsetSimulation
  samples: null # in each level; null for 10000 on a formula, 2000 for generated motions, 500 for limit loads or one record, up to 5000 with the elastic solver, and else 1000
  budget: null # samples; null for 12 levels on a formula or with the elastic solver, and else 6
  check_budget: null # points of the check for other ways to fail; null for what suits the model; 0 for no check
