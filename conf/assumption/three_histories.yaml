# @package _global_
uncertainty:
  independent_directions: true # in place of one history for all directions
