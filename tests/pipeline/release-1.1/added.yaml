# What `make new NAME=old_idea` of release 1.1.0 added to params.yaml and dvc.yaml.
experiments:
  old_idea:
    trials: 2000
    annotators: 20
    sweep:
      subchannels: {from: 2, to: 30, step: 2}
    designs: [optimal, joint-power, type-1]

stages:
  render_old_idea:
    cmd: python -m replication render old_idea
    deps: [results/keys/render_old_idea, results/old_idea.csv]
    outs:
      - results/notebooks/old_idea.ipynb
      - figures/old_idea.pdf: {cache: false, persist: true}
      - figures/old_idea.png: {cache: false, persist: true}
