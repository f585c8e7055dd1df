PYTHON ?= python3
BIN := .venv/bin
LSJSP := $(BIN)/lsjsp
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt
READY := .venv/ready
DEV := .venv/ready-for-tests
DOCS := .venv/ready-for-docs

.PHONY: install run test lint docs ui bench benchmark reproduce tune references

install: $(READY)

$(READY): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) --editable .
	touch $@

$(DEV): $(READY)
	$(PIP) --editable '.[dev,gym,ray,slurm,postgres]'
	touch $@

$(DOCS): $(READY)
	$(PIP) --editable '.[docs]'
	touch $@

run: $(READY)
	$(BIN)/python run.py variant=shifts_seqdep solver=ga $(ARGS)

test: $(DEV)
	$(BIN)/python -m compileall -q lsjsp
	$(BIN)/pytest --numprocesses 3 --dist worksteal $(if $(SLOW),,-m 'not slow') $(ARGS)
	$(if $(SLOW),,@echo 'The tests marked slow were left out. Add SLOW=1 to run them too.')

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(DOCS)
	$(BIN)/mkdocs build $(ARGS)
	@echo 'Open site/index.html in a browser.'

ui: $(READY)
	$(LSJSP) ui $(ARGS)

bench: $(READY)
	$(LSJSP) bench experiment=smoke $(ARGS)

benchmark: $(READY)
	$(BIN)/python scripts/speed.py
	$(BIN)/python scripts/replanning.py
	$(BIN)/python scripts/cliffs.py
	$(BIN)/python scripts/own_code.py
	$(LSJSP) bench experiment=league hydra/launcher=joblib $(ARGS)
	$(BIN)/python scripts/planted_evidence.py
	$(LSJSP) bench experiment=planted hydra/launcher=joblib $(ARGS)
	$(LSJSP) bench experiment=planted_long $(ARGS)
	$(LSJSP) bench experiment=planted_factories hydra/launcher=joblib $(ARGS)
	$(LSJSP) bench experiment=proven hydra/launcher=joblib $(ARGS)
	$(LSJSP) bench experiment=ideas hydra/launcher=joblib $(ARGS)
	$(LSJSP) bench experiment=balanced hydra/launcher=joblib $(ARGS)
	$(LSJSP) bench experiment=ablation hydra/launcher=joblib $(ARGS)
	$(LSJSP) bench experiment=traps hydra/launcher=joblib $(ARGS)
	$(LSJSP) bench experiment=huge $(ARGS)
	$(LSJSP) bench experiment=optima $(ARGS)
	$(LSJSP) bench experiment=proofs hydra/launcher=joblib $(ARGS)
	$(LSJSP) bench experiment=ga $(ARGS)
	$(if $(JSPLIB),$(LSJSP) bench experiment=classics $(ARGS))
	$(LSJSP) bench experiment=rules $(ARGS)
	$(LSJSP) bench experiment=flows $(ARGS)
	$(LSJSP) bench experiment=setters $(ARGS)
	$(LSJSP) bench experiment=variable $(ARGS)
	$(LSJSP) bench experiment=shops $(ARGS)
	$(LSJSP) bench experiment=factories $(ARGS)
	$(LSJSP) bench experiment=order_books $(ARGS)
	$(LSJSP) bench experiment=fronts hydra/launcher=joblib $(ARGS)
	$(LSJSP) bench experiment=extremes $(ARGS)
	$(if $(FJSPLIB),$(LSJSP) bench experiment=flexible $(ARGS))
	$(if $(INDUSTRIAL),$(LSJSP) bench experiment=industrial $(ARGS))
	$(if $(PUBLISHED),$(LSJSP) bench experiment=literature $(ARGS))

reproduce: $(READY)
	$(LSJSP) bench experiment=thesis $(ARGS)

tune: $(READY)
	$(LSJSP) tune experiment=tune_ga_thesis $(ARGS)

references: $(READY)
	$(LSJSP) bench experiment=references $(ARGS)
	$(BIN)/python scripts/ship_references.py
