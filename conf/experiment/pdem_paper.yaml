# @package _global_
# Xu and Yuan's study: dome60 under 610 motions of 20 s. Choose its other cases with site=II or IV,
# model.rise=12 and model.imperfection=0.2.
defaults:
  - override /method: pdem
  - override /model: dome60
  - override /uncertainty: ground_motion

solver:
  time_step: 0.02 # s, the paper's
