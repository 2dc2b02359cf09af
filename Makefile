PYTHON ?= python3
HOME_PYTHON ?= python3.13
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
RUNTIME := .venv/runtime.stamp
DEV := .venv/dev.stamp
ON_PORT = $(if $(PORT),--port "$(PORT)")

.PHONY: help demo test lint test-pico test-home test-board flash soak bench calibrate generate

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-11s %s\n", $$1, $$2 }' Makefile

demo: $(RUNTIME) ## Run the controller on simulated chips [BOARD=name or file]
	@$(BIN)/mpsled sim $(if $(BOARD),"$(BOARD)")

test: lint ## Lint, then the tests on CPython and on MicroPython
	$(BIN)/python -m pytest -q -n 2
	$(BIN)/python -m mpsled_dev.unix_tests

lint: $(DEV) ## Check style, imports and types
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini

test-pico: $(DEV) ## Test on an emulated Pico [PICO_UF2=firmware image]
	$(BIN)/python -m pytest -q -n 2 host_tests/pico

test-home: $(DEV) .venv/home/stamp ## Test with real Home Assistant [HOME_PYTHON=Python 3.13]
	$(BIN)/python -m mpsled_dev.home.trial .venv/home/bin/python

test-board: $(RUNTIME) ## Run firmware/tests on a connected board [PORT=]
	$(BIN)/python -m mpsled_dev.board_tests $(ON_PORT)

flash: $(RUNTIME) ## Install the controller on a connected board: BOARD= [PORT=] [FORCE=1] [WIFI=] [MQTT_USER=]
	$(if $(BOARD),,$(error Name a board, as in: make flash BOARD=pico_demo))
	@$(BIN)/mpsled flash "$(BOARD)" $(ON_PORT) $(if $(filter 1,$(FORCE)),--force) $(if $(WIFI),--wifi "$(WIFI)") $(if $(MQTT_USER),--mqtt-user "$(MQTT_USER)")

soak: $(DEV) ## Run the long fault-injection test
	$(BIN)/python -m mpsled_dev.soak
	$(BIN)/python -m mpsled_dev.soak_inputs
	$(BIN)/python -m mpsled_dev.soak_live

bench: $(DEV) ## Time frames on an emulated Pico [PICO_UF2=] [PCA9685=a peer driver's file]
	$(BIN)/python -m mpsled_dev.bench $(if $(PCA9685),--peer "$(PCA9685)")

calibrate: $(DEV) ## Measure the heap, and rewrite its estimate and ceilings [PICO_UF2=]
	$(BIN)/python -m mpsled_dev.heap.calibrate

generate: $(DEV) ## Rewrite the generated tables and package.json
	$(BIN)/python -m mpsled_dev.tables
	$(BIN)/python -m mpsled_dev.font
	$(BIN)/python -m mpsled_dev.wave
	$(BIN)/python -m mpsled_dev.package_json

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(RUNTIME): pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

# The stubs get a folder of their own: in site-packages they would shadow CPython's modules.
$(DEV): pyproject.toml Makefile | $(BIN)/python
	$(INSTALL) --editable ".[dev]"
	rm -rf .venv/stubs
	$(INSTALL) --target .venv/stubs micropython-rp2-stubs==1.29.0.post1 micropython-stdlib-stubs==1.29.0.post2
	@touch $(RUNTIME) $@

# Home Assistant pins its own versions of much that the tools use, so it lives apart.
.venv/home/stamp: | $(BIN)/python
	$(HOME_PYTHON) -m venv .venv/home
	.venv/home/bin/python -m pip install --quiet homeassistant==2025.4.4 paho-mqtt==2.1.0
	@touch $@
