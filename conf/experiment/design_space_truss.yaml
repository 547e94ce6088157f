# @package _global_
# The lightest tubes for the six groups of the space truss, for a beta of 3.2 under dead load and snow.
defaults:
  - override /method: design
  - override /model: space_truss
  - override /uncertainty: variables

uncertainty:
  variables:
    dead: {distribution: normal, mean: 1, cov: 0.1, stands_for: combination.dead} # a factor on that load case
    snow: {distribution: gumbel, mean: 1, cov: 0.3, stands_for: combination.snow} # the same
    fy: {distribution: lognormal, mean: 280e6, cov: 0.07, stands_for: yield_stress} # Pa
  safe_if: [max_stress_ratio<1] # the bars are bowed, so one that buckles yields first

method:
  beta: 3.2 # the target
  parameters:
    top_outer:
      stands_for: groups.top_outer.section # every member of that group
      choices: &tubes [CHS33.7x2.6, CHS42.4x2.6, CHS48.3x2.6, CHS48.3x3.2, CHS60.3x2.6, CHS60.3x3.2, CHS76.1x2.6, CHS76.1x3.2, CHS88.9x3.2] # mm
    top_inner: {stands_for: groups.top_inner.section, choices: *tubes} # the same list
    bottom_outer: {stands_for: groups.bottom_outer.section, choices: *tubes} # the same list
    bottom_inner: {stands_for: groups.bottom_inner.section, choices: *tubes} # the same list
    web_outer: {stands_for: groups.web_outer.section, choices: *tubes} # the same list
    web_inner: {stands_for: groups.web_inner.section, choices: *tubes} # the same list
