# @package _global_
# He et al., sections 4 and 5: a steelworks' casting shop with cracked crane girders.
defaults:
  - override /method: ahp
  - override /model: plant
