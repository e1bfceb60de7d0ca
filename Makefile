# `make` builds; `make demo` and `make test` first install what is missing. README.md lists the targets.
BUILD ?= build
CFLAGS ?= -O3 -g
PYTHON ?= /usr/bin/python3

PACKAGES := inih jansson zlib libdeflate
WARNINGS := -Wall -Wextra -Wconversion -Wshadow
ALL_CPPFLAGS = -D_GNU_SOURCE -Iinclude -Isrc -isystem /usr/include/suitesparse $(CPPFLAGS)
ALL_CFLAGS = -std=c11 -fopenmp -fPIC -fvisibility=hidden -fno-math-errno -ffp-contract=fast $(CFLAGS)
LIBS = -lklu -lamd -lmetis -lsuitesparseconfig
LIBS += -lsundials_cvode -lsundials_ida -lsundials_kinsol -lsundials_sunlinsolklu -lsundials_nvecserial
LIBS += $(if $(shell $(CC) -print-file-name=libsundials_core.so | grep /),-lsundials_core) # SUNDIALS 7
LIBS += $(shell pkg-config --libs $(PACKAGES)) -ldl -lm
LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -Wl,--as-needed

LIBRARY_SOURCES := $(filter-out src/cli/% src/petsc/%,$(wildcard src/*/*.c src/method/*/*.c))
LIBRARY_OBJECTS := $(LIBRARY_SOURCES:%.c=$(BUILD)/%.o)
PROGRAM_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/cli/*.c))

.PHONY: all clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/wgheat

$(BUILD)/src/%.o: src/%.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) $(WARNINGS) -MMD -MP -c $< -o $@

# Every object with its internal names, for the program and the tests.
$(BUILD)/internal.a: $(LIBRARY_OBJECTS)
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/wgheat: $(PROGRAM_OBJECTS) $(BUILD)/internal.a
	$(LINK) $^ $(LIBS) -o $@

clean:
	rm -rf $(BUILD)

include $(wildcard tools/make/*.mk)
-include $(LIBRARY_OBJECTS:.o=.d) $(PROGRAM_OBJECTS:.o=.d)
