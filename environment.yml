# conda env create, then conda activate jasa. The lock pins every package: jupyterlab, papermill,
# numpy, matplotlib, seaborn, joblib, dvc and the rest.
name: jasa
channels: [conda-forge]
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .
