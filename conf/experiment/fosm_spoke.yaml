# @package _global_
# Guo et al., example 2, as published: the upper cables, each under its own error alone.
defaults:
  - override /method: fosm
  - override /model: spoke_roof

method:
  checked: [upper] # the group whose force is limited
  own_error_only: true # leave out every other cable's error
