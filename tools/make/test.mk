# Unit tests: one program for each file of tests/unit. `make unit-NAME` runs tests/unit/test_NAME.c.
UNIT_NAMES := $(patsubst tests/unit/test_%.c,%,$(wildcard tests/unit/test_*.c))
SUPPORT_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))

$(BUILD)/tests/%.o: tests/%.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) -Itests $(ALL_CFLAGS) -O1 -Wall -Wextra -MMD -MP -c $< -o $@

$(BUILD)/tests/support.a: $(SUPPORT_OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/tests/test_%: $(BUILD)/tests/unit/test_%.o $(BUILD)/tests/support.a $(BUILD)/internal.a
	$(LINK) $^ $(LIBS) $(shell pkg-config --libs check) -o $@

unit-%: $(BUILD)/tests/test_%
	$<

.PHONY: unit
unit: $(UNIT_NAMES:%=unit-%)

-include $(wildcard $(BUILD)/tests/*/*.d)
