# @package _global_
model:
  segments: 6 # elements in each member, in place of 3
