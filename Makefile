TOOLS := .tools
GOLANGCI_VERSION := v2.15.0
GOLANGCI := $(TOOLS)/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint
VENV := $(TOOLS)/venv
PYTHON ?= python3
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

export CGO_ENABLED := 0
# Trades memory for time in the compiler and the linter.
LAZY_GC := GOGC=400
# Without cached bytecode, every start of Jupyter compiles it again.
unexport PYTHONDONTWRITEBYTECODE
export PATH := $(abspath $(VENV))/bin:$(PATH)

.PHONY: test quick tools build style lint test-go test-python race fuzz docs notebooks dist clean

test: lint test-go test-python

# The tests that count how often a guarantee fails, over thousands of runs.
FAILURE_RATES := Fails?(Within|More)|HoldTogether|ApproximatesWell

quick: style
	$(LAZY_GC) go test -short -skip '$(FAILURE_RATES)' ./...

tools: $(GOLANGCI) $(VENV)/installed

$(GOLANGCI):
	$(LAZY_GC) GOBIN=$(abspath $(@D)) go install -ldflags=-s github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

$(VENV)/installed: requirements-test.txt python/pyproject.toml
	$(PYTHON) -m venv $(VENV)
	NASHBOOK_BUILD=skip $(VENV)/bin/pip install --quiet --disable-pip-version-check --no-compile -r requirements-test.txt -e ./python
	touch $@

# Fills the build cache, so that checks run side by side do not each compile everything.
build:
	$(LAZY_GC) go build ./...

# The checks of source that need no compiler.
style: $(VENV)/installed
	@unformatted=$$(gofmt -l $$(go list -f '{{.Dir}}' ./...)); test -z "$$unformatted" || { echo "needs gofmt: $$unformatted"; exit 1; }
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .

lint: tools build style
	$(LAZY_GC) go vet ./...
	$(LAZY_GC) $(GOLANGCI) run --allow-parallel-runners
	$(VENV)/bin/mypy

test-go: $(VENV)/installed build
	go test -vet=off ./...

test-python: $(VENV)/installed build
	$(VENV)/bin/pytest

race:
	CGO_ENABLED=1 go test -race ./...

# Runs each fuzz test for FUZZTIME.
FUZZTIME ?= 20s
fuzz:
	@set -e; for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo $$package $$target; go test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s $$package; \
		done; \
	done

# Rewrites the generated parts of the manual, and the outputs of its examples and of the Python notebook.
docs: $(VENV)/installed
	go test ./dsl/eval -run 'TestReferencePage|TestPythonModule' -update
	go test ./docs -update
	UPDATE=1 $(VENV)/bin/pytest tests/test_python_manual.py

# Refreshes the saved outputs of the notebooks that are in our language.
notebooks: $(VENV)/installed
	go build -o $(TOOLS)/nashbook ./cmd/nashbook
	@set -e; for notebook in notebooks/*.ipynb notebooks/paper/*.ipynb; do \
		echo $$notebook; $(TOOLS)/nashbook run $$notebook -o $$notebook >/dev/null; \
	done

# An archive and a wheel for each platform.
dist: $(VENV)/installed
	rm -rf dist
	@set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=nashbook-$$os-$$arch; echo dist/$$name; \
		GOOS=$$os GOARCH=$$arch go build -trimpath -ldflags=-s -o dist/$$name/ ./cmd/nashbook; \
		NASHBOOK_BUILD=$$platform=$$(echo "$$PWD"/dist/$$name/nashbook*) \
			$(VENV)/bin/pip wheel --quiet --disable-pip-version-check --no-deps --no-build-isolation -w dist ./python; \
		git archive HEAD LICENSE README.md CHANGELOG.md docs notebooks python ':!*.go' | tar -x -C dist/$$name; \
		if [ $$os = windows ]; then (cd dist && $(PYTHON) -m zipfile -c $$name.zip $$name); \
		else tar -czf dist/$$name.tar.gz -C dist $$name; fi; \
		rm -r dist/$$name; \
	done

clean:
	rm -rf $(TOOLS) dist
