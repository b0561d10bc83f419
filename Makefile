BIN := .venv/bin
INSTALLED := .venv/.installed
INSTALLED_DEV := .venv/.installed-dev

# The first Python on the PATH from 3.11 to 3.14.0, as in pyproject.toml. `make PYTHON=...` names one.
PYTHON ?= python3 python3.13 python3.12 python3.11 python3.14 python
NEWEST := 3, 14, 0
WANTED := Groupage needs Python 3.11, 3.12, 3.13 or 3.14.0 (SPADE refuses 3.14.1 and later)
FITS = -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:3] <= ($(NEWEST)))' 2>/dev/null
FOUND = $(or $(shell for one in $(PYTHON); do $$one $(FITS) && echo $$one && break; done), \
	$(error $(WANTED), and found none among: $(PYTHON). Install Python 3.12, for example with \
	`brew install python@3.12` or `uv python install 3.12`. If it is not on the PATH, run \
	make PYTHON=/path/to/python3.12))

.PHONY: aioxmpp docs demo test lint lowest platforms site wheel

demo: $(INSTALLED)
	$(BIN)/groupage demo

docs: $(INSTALLED)
	$(BIN)/python docs/generate.py

site: $(INSTALLED_DEV)
	$(BIN)/mkdocs build --quiet

test: $(INSTALLED_DEV)
	$(BIN)/pytest -n 2

lint: $(INSTALLED_DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# As a user gets it: built from the sdist, with freshly resolved dependencies, away from the checkout.
wheel: $(INSTALLED_DEV)
	rm -rf dist
	$(BIN)/python -m build --no-isolation >/dev/null
	away=$$(mktemp -d) && trap 'rm -rf "$$away"' EXIT && cd "$$away" && \
	"$(CURDIR)/$(BIN)/python" -m venv venv && \
	venv/bin/pip install --quiet --disable-pip-version-check "$(CURDIR)"/dist/*.whl && \
	mkdir empty && cd empty && TMPDIR="$$PWD" ../venv/bin/groupage demo && \
	test "$$(ls -A)" = groupage-demo

# The oldest release that pyproject.toml allows of each dependency, on the oldest Python.
# The empty PYTHONTZPATH takes time zones from tzdata, as on Windows.
LOWEST := .venv/lowest
TESTS ?= tests
lowest: $(INSTALLED_DEV)
	$(BIN)/uv venv --quiet --clear --python 3.11 $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct pyproject.toml \
		--extra benchmarks --extra dask --extra learning --extra roads -o $(LOWEST)/pins.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) -c $(LOWEST)/pins.txt -e '.[benchmarks,dev]' pip
	PYTHONTZPATH= $(LOWEST)/bin/groupage demo --out $(LOWEST)/demo
	PYTHONTZPATH= $(LOWEST)/bin/pytest -n 2 $(TESTS)

# What can be checked of Windows and macOS from here: every pin has a wheel, and no call is for POSIX
# alone. On Intel Macs numba has no wheel for Python 3.14.
WHEELS := $(foreach python,3.11 3.12 3.13 3.14,$(python)/x86_64-pc-windows-msvc $(python)/aarch64-apple-darwin) \
	$(foreach python,3.11 3.12 3.13,$(python)/x86_64-apple-darwin)
platforms: $(INSTALLED_DEV)
	for one in $(WHEELS); do echo $$one && \
		$(BIN)/uv pip compile --quiet pyproject.toml -c constraints.txt --only-binary :all: \
		--python-version $${one%/*} --python-platform $${one#*/} >/dev/null || exit; done
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32

# The example carrier has an environment of its own, since its libraries' versions differ.
aioxmpp: .venv/aioxmpp/.installed

.venv/aioxmpp/.installed: NEWEST := 3, 12, 99
.venv/aioxmpp/.installed: WANTED := aioxmpp needs Python 3.11 or 3.12
.venv/aioxmpp/.installed: examples/aioxmpp_carrier/requirements.txt
	$(FOUND) -m venv --clear $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

# An environment left by an unfit Python is made again, since venv would keep that Python.
$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/pip && $(BIN)/python $(FITS) || $(FOUND) -m venv --clear .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	touch $@

$(INSTALLED_DEV): $(INSTALLED)
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	touch $@
