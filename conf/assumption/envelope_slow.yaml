# @package _global_
site:
  envelope_decay: 0.1 # 1/s, in place of 0.15
