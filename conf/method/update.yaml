# @package _global_
# What do my measurements and proof loads say? The variables and pf, before and after.
defaults:
  - override /model: formula_example
  - override /uncertainty: variables_example
  - override /solver: auto

method:
  _target_: methods.update.Update
  measurements: null # as {omega_1: {value: 9.1, std: 0.1}}, in SI units; or a table of response, value and std
  survived: [] # conditions that were seen to hold, such as [max_stress_ratio<1]
  during: null # values that were known in the test, such as {snow: 0.5}; in service they are random again
  zeroed: null # values that differed when the gauges were zeroed, such as {snow: 0}; readings are then changes
  samples: null # in each stage; null for 20000 on a formula, 500 for limit loads, and else 1000
  budget: null # analyses; null for 40 times samples, for each test and for service; far more on a formula
  check_budget: null # points of each check for other ways to fail, beside budget; null for what suits the model; 0 for no check
  encoding: null # of the table's text, such as gbk or cp949; else it is detected
  unused_columns: null # headers of the table's unknown columns that have no bearing on the result, as [gauge]
  example: # simulated; used only while nothing is observed, and the variables are the example's
    R: {value: 330, std: 15} # kN
