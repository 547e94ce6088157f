defaults:
  - _self_
  - site: III
  - solver: opensees
  - executor: local
  - model: none
  - uncertainty: none
  - method: pdem # last, so that it can choose the model and the uncertainty
  - override hydra/job_logging: none

seed: 0 # decides all randomness
max_failed_share: 0.1 # the run fails if a larger share of any kind of analysis fails
cache: true # store each finished analysis, so that the same command resumes
cache_dir: outputs/cache # from the working folder; runs may share one
cache_limit: 2.0 # GB, past which the analyses that were used longest ago go
sweep_metric: null # that a sweep plots; null for the first that differs between its runs
require: [] # conditions on metrics, such as ["beta>=3.2"]; exit code 3 if one is not met
tracking:
  enabled: true # record the run in MLflow
  experiment: null # MLflow experiment; null for MLFLOW_EXPERIMENT_NAME, then MLFLOW_EXPERIMENT_ID, then Default
  run_name: null # null for a name made from the command

hydra:
  job:
    name: runner
    chdir: false # true runs your own code in the run's folder; inputs, the cache and MLflow stay where you started
  callbacks:
    sweep: {_target_: runner.sweep.watcher.Watcher} # the parent run and the summary of a sweep
  hydra_logging: # Hydra names the jobs of a sweep; other libraries keep quiet
    root: {level: WARNING}
    loggers: {hydra: {level: INFO}}
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  help:
    template: |
      Structural reliability studies on OpenSees. Choose with group=option, and change any key with key=value.

        python -m runner method=pdem site=III
        python -m runner -m method=pdem site=II,III,IV
        python -m runner method=response model=tables model.nodes=nodes.csv model.members=members.csv

      method:
      ${options:method}

      model:
      ${options:model}

      uncertainty:
      ${options:uncertainty}

      site: ${names:site}
      solver: ${names:solver}
      executor: ${names:executor}
      +experiment: ${names:experiment}

      The keys of these choices:

      $CONFIG
      Other commands: python -m runner repeat FOLDER | log FOLDER | retry FILE | clear-cache
      Exit codes: 0 done, 1 the analysis failed, 2 bad input, 3 a require condition is not met.
