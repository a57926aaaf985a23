# Every target sets up .venv first. docs/contributing.md lists them all.
PYTHON ?= python3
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

test:
	@$(PYTHON) scripts/run.py test

check:
	@$(PYTHON) scripts/run.py check

verify: setup
	@$(STUDY) verify $(ONLY) $(addprefix --seed ,$(SEED))

expected: figures
	@$(STUDY) expect

bench: setup
	@$(RUN) python -m pip install -q --disable-pip-version-check --no-deps -r benchmarks/requirements.lock
	@$(RUN) python -m benchmarks $(ONLY)

lab:
	@$(PYTHON) scripts/run.py lab

clean:
	rm -rf results .jasa-cache .dvc/cache dvc_plots

setup:
	@$(PYTHON) scripts/bootstrap.py
