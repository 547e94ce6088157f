# @package _global_
# How the lumping of the roof load moves the effect of the first ring in Li et al.'s example 1, as a sweep.
defaults:
  - override /method: ee
  - override /model: dome70

method:
  candidates: [2] # a member of the first ring, which stands for all eight
  trial_blocks: 200 # as many as the formal stage has, so that the trial cannot drop it early

hydra:
  mode: MULTIRUN # as with -m
  sweeper:
    params:
      model.load_lumping: triangles,rings # the areas that give a joint its load
