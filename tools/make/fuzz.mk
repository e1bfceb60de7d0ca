# `make fuzz FUZZ_SECONDS=600 FUZZ_TARGETS="table mesh"` runs libFuzzer on the readers, one after another.
FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_TARGETS ?= $(FUZZ_NAMES)
FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ_FOLDER = $(BUILD)/fuzz
FUZZ_OPTIONS = -max_total_time=$(FUZZ_SECONDS) -max_len=8192 -timeout=60 -print_final_stats=1

.PHONY: fuzz fuzzers
fuzzers: deps-fuzz
	@$(MAKE) $(PARALLEL) BUILD=$(FUZZ_FOLDER) CC=$(FUZZ_CC) CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' \
	  $(FUZZ_TARGETS:%=$(FUZZ_FOLDER)/fuzz_%)

fuzz: fuzzers
	@tools/fuzz.sh $(FUZZ_FOLDER) '$(FUZZ_OPTIONS)' $(FUZZ_TARGETS)

$(BUILD)/fuzz_%: $(BUILD)/tests/fuzz/fuzz_%.o $(BUILD)/internal.a
	$(LINK) -fsanitize=fuzzer $^ $(LIBS) -o $@

# `make test` gives each target its seeds, with any compiler.
REPLAY_PROGRAMS = $(FUZZ_NAMES:%=$(BUILD)/tests/replay_%)

$(BUILD)/tests/replay_%: $(BUILD)/tests/fuzz/fuzz_%.o $(BUILD)/tests/fuzz/replay.o $(BUILD)/tests/support.a \
  $(BUILD)/internal.a
	$(LINK) $^ $(LIBS) $(CHECK_LIBS) -o $@
