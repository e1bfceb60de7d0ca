# `make` builds; `make demo` and `make test` first install what is missing. docs/development.md lists the targets.
BUILD ?= build
CFLAGS ?= -O3 -g
# The system's Python, which sees the system's packages; `python3` on PATH may be another.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
PKG_CONFIG ?= pkg-config
OBJCOPY ?= objcopy
JOBS ?= $(shell nproc)

PACKAGES := inih jansson zlib libdeflate
PACKAGE_FLAGS := $(shell $(PKG_CONFIG) --cflags $(PACKAGES) 2>/dev/null)
WARNINGS := -Wall -Wextra -Wconversion -Wshadow
ifneq ($(findstring clang,$(CC)),)
WARNINGS += -Wno-pass-failed # a loop left scalar is no fault
endif
ALL_CPPFLAGS = -D_GNU_SOURCE -Iinclude -Isrc -isystem /usr/include/suitesparse $(PACKAGE_FLAGS) $(CPPFLAGS)
ALL_CFLAGS = -std=c11 -fopenmp -fPIC -fvisibility=hidden -fno-math-errno -ffp-contract=fast $(CFLAGS)
LIBS := -lklu -lamd -lmetis -lsuitesparseconfig
LIBS += $(shell $(PKG_CONFIG) --libs $(PACKAGES) 2>/dev/null) -ldl -lm
LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -Wl,--as-needed

LIBRARY_SOURCES := $(filter-out src/cli/% src/petsc/%,$(wildcard src/*/*.c src/*/*/*.c))
LIBRARY_OBJECTS := $(LIBRARY_SOURCES:%.c=$(BUILD)/%.o)
PROGRAM_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/cli/*.c))

# A target that installs packages builds in a second make, which sees them. It uses every core unless -j is given.
MAKEFLAGS += --no-print-directory
PARALLEL = -s $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

# $(call remember,TEXT) is the recipe of a file that changes only when TEXT does.
quote = '$(subst ','\'',$(1))'
remember = mkdir -p $(@D) && { printf '%s\n' $(call quote,$(1)) | cmp -s - $@ || printf '%s\n' $(call quote,$(1)) > $@; }

.PHONY: all demo clean always
.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:

all: $(BUILD)/wgheat

# Before the rest, since it adds to the flags and the objects.
include tools/make/sundials.mk

demo: deps-demo
	@test -x $(BUILD)/wgheat || echo "Building $(BUILD)/wgheat"
	@$(MAKE) $(PARALLEL) $(BUILD)/wgheat
	$(BUILD)/wgheat run scenarios/bioheat.ini

# Expanded here, so that no target's own flags enter it.
SETTINGS := $(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) $(WARNINGS) $(LDFLAGS) $(LIBS)
$(BUILD)/settings.txt: always | headers
	@$(call remember,$(SETTINGS))

# Changes when a source is removed, which no file's date shows.
$(BUILD)/sources.txt: always
	@$(call remember,$(LIBRARY_SOURCES))

$(BUILD)/src/%.o: src/%.c $(BUILD)/settings.txt
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) $(WARNINGS) -MMD -MP -c $< -o $@

# Every object with its internal names, for the program and the tests.
$(BUILD)/internal.a: $(LIBRARY_OBJECTS) $(BUILD)/sources.txt
	@rm -f $@
	@$(AR) rcs $@ $(LIBRARY_OBJECTS)

$(BUILD)/wgheat: $(PROGRAM_OBJECTS) $(BUILD)/internal.a
	$(LINK) $^ $(LIBS) -o $@

clean:
	rm -rf $(BUILD)

include $(filter-out %/sundials.mk,$(sort $(wildcard tools/make/*.mk)))
-include $(LIBRARY_OBJECTS:.o=.d) $(PROGRAM_OBJECTS:.o=.d)
