# @package _global_
defaults:
  - override /solver: napper
method: {_target_: outside.Naps, count: 20, seconds: 0, threshold: 0.5, spoilt: 0}
