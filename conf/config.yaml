# What every experiment starts from. A file or the command line may change any of it.
defaults:
  - optimiser: sqp
  - objective: volume
  - _self_
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

device: auto

hydra:
  # `run` is the experiment's name, then the time. A sweep has its fingerprint in place of the
  # time, so that the same command finds it again and resumes.
  run:
    dir: outputs/${run}
  sweep:
    dir: multirun/${run}
    subdir: ${job}  # its number, or its shard
  output_subdir: null
  job:
    chdir: false
