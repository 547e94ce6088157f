# A dask.distributed cluster: yours, or else one of executor.workers processes on this machine.
defaults: [local, _self_]
_target_: runner.executors.dask.DaskExecutor
address: null # of your scheduler, such as tcp://head-node:8786
connect_limit: 10 # s to reach it
wait_limit: 3600 # s to wait while it has no worker
