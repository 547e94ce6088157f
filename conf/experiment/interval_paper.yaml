# @package _global_
# Fang and Huang, section 3: a 2 m steel box beam, notched twice. The readings are simulated.
defaults:
  - override /method: interval
  - override /model: beam
