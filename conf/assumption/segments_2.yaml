# @package _global_
model:
  segments: 2 # elements in each member, in place of 3
