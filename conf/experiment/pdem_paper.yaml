# @package _global_
# Xu and Yuan's study: its dome under 610 motions of 20 s, on site III. pdem_table and pdem_imperfect have all its cases.
# Add model=dome60 for the other reading of its model: large displacements, and the roof load as mass alone.
defaults:
  - override /method: pdem
  - override /model: dome60_paper
  - override /uncertainty: ground_motion

solver:
  time_step: 0.02 # s, the paper's
