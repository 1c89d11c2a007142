PYTHON ?= $(shell command -v python3.11 || command -v python3)

.PHONY: demo test lint docs search

demo test lint docs search:
	$(PYTHON) tasks.py $@
