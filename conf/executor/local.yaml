# Worker processes on this machine.
_target_: runner.executors.local.LocalExecutor
workers: null # processes; null for all cores
time_limit: 7200 # s for one analysis, after which it counts as failed
retries: 2 # further tries of an analysis whose worker crashed or was killed
recycle_after: null # analyses after which a worker is replaced; null for every 100 if its memory has grown
