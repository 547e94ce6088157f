# @package _global_
model:
  rings: 5 # in place of 6
