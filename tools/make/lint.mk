# Static checks. `make tidy FILES="src/base/pool.c"` checks only some files.
C_FILES = $(shell find src include tests tools docs -name '*.[ch]' | sort)
FILES ?= $(C_FILES)
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: format tidy
format:
	clang-format -i $(FILES)

tidy:
	clang-format --dry-run -Werror $(FILES)
	printf '%s\n' $(filter %.c,$(FILES)) | \
	  xargs -P $$(nproc) -I{} clang-tidy --quiet {} -- -std=c11 -fopenmp $(ALL_CPPFLAGS) -Itests
