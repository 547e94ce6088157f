# @package _global_
# One diagonal of Li et al.'s example 1, weakened alone to two levels, as a sweep.
# Read loss_weakened in the table of members. The blocks are too few for mu to mean anything.
defaults:
  - override /method: ee
  - override /model: dome70

method:
  candidates: [459] # the second diagonal from a rib, between rings 6 and 7
  baselines: true # remove it, and weaken it, in the intact dome
  trial_blocks: 2 # the fewest allowed
  formal_blocks: 2 # the fewest allowed

hydra:
  mode: MULTIRUN # as with -m
  sweeper:
    params:
      uncertainty.max_loss: 0.45,0.5 # the share of its area that the weakened member loses
