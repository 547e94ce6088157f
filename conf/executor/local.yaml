# Worker processes on this machine.
_target_: runner.executors.local.LocalExecutor
workers: null # processes; null for all cores
time_limit: 7200 # s for one analysis, after which it counts as failed
recycle_after: 100 # analyses, after which a worker is replaced to free its memory
