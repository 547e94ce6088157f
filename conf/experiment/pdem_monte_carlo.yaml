# @package _global_
# The check of pdem_paper: motions of the same spectrum with independent random coefficients.
defaults: [pdem_paper, _self_]

uncertainty:
  sampling: random # classical spectral representation
  points: 2000 # motions
