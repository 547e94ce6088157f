# @package _global_
# Xu and Yuan's study: dome60 under 610 motions of 20 s, on site III. pdem_table and pdem_imperfect have all its cases.
defaults:
  - override /method: pdem
  - override /model: dome60
  - override /uncertainty: ground_motion

solver:
  time_step: 0.02 # s, the paper's
