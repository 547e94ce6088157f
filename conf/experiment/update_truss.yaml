# @package _global_
# The space truss after a load test: its stiffness, and its chance of sagging too far in snow. The reading is simulated.
defaults:
  - override /method: update
  - override /model: space_truss
  - override /uncertainty: variables

model:
  bow: 0 # straight bars, which is enough for a deflection
uncertainty:
  variables:
    E: {distribution: lognormal, mean: 190e9, cov: 0.12, stands_for: elastic_modulus} # Pa; low, for slip in the joints
    snow: {distribution: gumbel, mean: 1, cov: 0.3, stands_for: combination.snow} # factor on the load case
  safe_if: [uz.B22>-0.03] # m; the middle may sag by 1/500 of the span
method:
  during: {snow: 0.8} # the test load, as a factor on the load case
  zeroed: {snow: 0} # the gauge was zeroed under the dead load
  measurements:
    uz.B22: {value: -0.0055, std: 0.0002} # m
