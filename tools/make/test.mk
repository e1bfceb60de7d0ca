# `make test` runs everything; `make unit-NAME` runs the program made from tests/unit/test_NAME.c.
UNIT_NAMES := $(patsubst tests/unit/test_%.c,%,$(wildcard tests/unit/test_*.c))
TEST_PROGRAMS = $(UNIT_NAMES:%=$(BUILD)/tests/test_%) $(REPLAY_PROGRAMS)
SUPPORT_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
CHECK_LIBS = $(shell $(PKG_CONFIG) --libs check)

$(BUILD)/tests/%.o: tests/%.c $(BUILD)/settings.txt
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) -Itests $(ALL_CFLAGS) -O1 -Wall -Wextra -MMD -MP -c $< -o $@

$(BUILD)/tests/support.a: $(SUPPORT_OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/tests/test_%: $(BUILD)/tests/unit/test_%.o $(BUILD)/tests/support.a $(BUILD)/internal.a
	$(LINK) $^ $(LIBS) $(CHECK_LIBS) -o $@

unit-%: $(BUILD)/tests/test_%
	$<

.PHONY: unit test test-programs sanitize
unit: $(UNIT_NAMES:%=unit-%)

test-programs: all $(TEST_PROGRAMS)

test: deps-test
	@echo "Building the program and its tests in $(BUILD)"
	@$(MAKE) $(PARALLEL) -k test-programs; \
	  PYTHON=$(PYTHON) WGHEAT=$(BUILD)/wgheat $(PYTHON) tools/run_tests.py --build-status $$? --jobs $(JOBS) \
	  --pytest tests/cli $(TEST_PROGRAMS)

# Status 99 tells a finding from a failure that a test expects.
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
SANITIZER_OPTIONS := ASAN_OPTIONS=allocator_may_return_null=1:exitcode=99 \
  UBSAN_OPTIONS=print_stacktrace=1:exitcode=99 \
  LSAN_OPTIONS=suppressions='$(CURDIR)/tests/support/leaks.supp':print_suppressions=0

sanitize: deps-sanitize
	@$(SANITIZER_OPTIONS) $(MAKE) test BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE)'

-include $(wildcard $(BUILD)/tests/*/*.d)
