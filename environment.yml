# conda env create, then conda activate jasa. The lock pins every package: jupyterlab, papermill,
# numpy, matplotlib, seaborn, joblib, dvc and the rest.
name: jasa
channels: [conda-forge]
dependencies:
  - python>=3.11,<3.15
  - pip>=26.2  # the first with --no-require-hashes
  - pip:
      # The lock's hashes are still checked. This only lets the checkout itself go without one.
      - --no-require-hashes
      - --requirement requirements.lock
      - --editable .
