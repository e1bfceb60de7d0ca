# Static checks. `make tidy FILES="src/base/pool.c"` checks only some files.
C_FILES = $(shell find src include tests tools docs -name '*.[ch]' | sort)
FILES ?= $(C_FILES)

.PHONY: format tidy lint lint-format lint-tidy lint-warnings lint-flake8 lint-mypy lint-layers
format:
	clang-format -i $(FILES)

lint: deps-lint
	@$(MAKE) $(PARALLEL) -k -Otarget lint-layers lint-flake8 lint-mypy lint-warnings tidy
	@echo "Lint found nothing"

tidy: lint-format lint-tidy

lint-format:
	clang-format --dry-run -Werror $(FILES)

# The count of warnings that clang-tidy hid in system headers is noise.
lint-tidy: SHELL := bash
lint-tidy:
	set -o pipefail; printf '%s\n' $(filter %.c,$(FILES)) | \
	  xargs -r -P $(JOBS) -I{} clang-tidy --quiet {} -- -std=c11 -fopenmp $(ALL_CPPFLAGS) -Itests 2>&1 | \
	  sed '/^[0-9]* warnings\? generated\.$$/d'

# A real build, since some warnings come from the optimiser.
lint-warnings:
	@$(MAKE) BUILD=$(BUILD)/lint WARNINGS='$(WARNINGS) -Werror' all

lint-flake8:
	$(PYTHON) -B -m flake8 tools tests docs

lint-mypy:
	$(PYTHON) -B -m mypy --strict --cache-dir $(BUILD)/mypy --no-error-summary tools

lint-layers:
	$(PYTHON) -B tools/check_layers.py src
