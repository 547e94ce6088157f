# @package _global_
# Li et al., example 1, at full size.
defaults:
  - override /method: ee
  - override /model: dome70

method:
  formal_blocks: 200 # the paper's
  baselines: true # removal and weakening
  inspection_check: true # 100 states, filled in 30 times each
