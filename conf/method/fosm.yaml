# @package _global_
# These cables are cut to length and cannot be adjusted: what tolerance goes to the factory?
defaults:
  - override /model: cable_truss
  - override /uncertainty: cable_length

method:
  _target_: methods.fosm.Fosm
  mode: auto # design or check; auto is check where tolerances are given. With none, check takes them by length.
  allocation: equal # of the sigmas among the cable groups in a design: equal, intersection or weighted
  weights: null # for weighted: how costly precision is in each group, as {radial: 1, ring: 3}; null for alike
  allowed_deviation: 0.05 # of each cable's design force
  failure_probability: 1.0e-6 # of a cable, which gives the target beta; on variables, set it to get a verdict
  beta_target: null # or the target itself, which then replaces failure_probability
  checked: null # the cables or groups whose force is limited, as a list; null for all
  prestress_stiffness: true # false leaves out the stiffness that the prestress gives
  own_error_only: false # true leaves out every other cable's error
  nonlinear_check: true # repeat the worst errors with large displacements and slack
