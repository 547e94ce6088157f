# @package _global_
# No change.
