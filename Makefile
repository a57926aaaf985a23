# Every target sets up .venv first. docs/contributing.md lists them all.
PYTHON ?= python3
# DVC's stages run the first python on PATH.
RUN = PATH="$$PWD/.venv/bin:$$PATH"
DVC = $(RUN) python -m dvc
STAGE = $(RUN) python -m replication

.PHONY: figures test check verify expected bench lab clean setup

figures: setup
	@$(STAGE) check
	@$(DVC) repro $(addprefix render_,$(ONLY))

test: setup
	$(RUN) python -m ruff check
	$(RUN) python -m ruff format --check
	$(RUN) python -m mypy
	$(RUN) python -m pytest -q -n 2 --dist loadfile

check: setup
	$(RUN) python -m pytest -q -m release

verify: setup
	@$(STAGE) verify $(ONLY) $(addprefix --seed ,$(SEED))

expected: figures
	@$(STAGE) expect

bench: setup
	@$(RUN) python -m pip install -q --disable-pip-version-check --no-deps -r benchmarks/requirements.lock
	@$(RUN) python -m benchmarks $(ONLY)

# JUPYTER_PATH puts this kernel before any other called python3. Containers often run as root.
lab: setup
	@$(RUN) JUPYTER_PATH="$$PWD/.venv/share/jupyter" \
	  python -m jupyterlab notebooks/explore.ipynb --ServerApp.root_dir=. --allow-root

clean:
	rm -rf results .jasa-cache .dvc/cache dvc_plots

setup:
	@$(PYTHON) scripts/bootstrap.py
