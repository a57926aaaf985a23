# Every target sets up .venv first. docs/contributing.md lists them all.
PYTHON ?= python3
# DVC's stages run the first python on PATH.
RUN = PATH="$$PWD/.venv/bin:$$PATH"
STUDY = $(RUN) python -m replication

.PHONY: figures new notebooks test check verify expected bench lab clean setup

figures: setup
	@$(STUDY) figures $(ONLY)

# Some systems have a NAME in the environment, so only one on the command line counts.
new: export FIGURE = $(if $(filter command,$(origin NAME)),$(value NAME))
new: setup
	@$(STUDY) new -- "$${FIGURE:?give the figure a name, as in: make new NAME=my_figure}"

notebooks: setup
	@$(STUDY) notebooks

test: setup
	$(RUN) python -m ruff check
	$(RUN) python -m ruff format --check
	$(RUN) python -m mypy
	$(RUN) python -m pytest -q -n 2 --dist worksteal

check: setup
	$(RUN) python -m pytest -q -m release

verify: setup
	@$(STUDY) verify $(ONLY) $(addprefix --seed ,$(SEED))

expected: figures
	@$(STUDY) expect

bench: setup
	@$(RUN) python -m pip install -q --disable-pip-version-check --no-deps -r benchmarks/requirements.lock
	@$(RUN) python -m benchmarks $(ONLY)

# JUPYTER_PATH puts this kernel before any other called python3. Containers often run as root.
lab: setup
	@$(RUN) JUPYTER_PATH="$$PWD/.venv/share/jupyter" \
	  python -m jupyterlab notebooks/start.ipynb --ServerApp.root_dir=. --allow-root

clean:
	rm -rf results .jasa-cache .dvc/cache dvc_plots

setup:
	@$(PYTHON) scripts/bootstrap.py
