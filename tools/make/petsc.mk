# The plug-in for `solver = petsc`, built when pkg-config knows PETSc and MPI. `make WITH_PETSC=no` skips it.
PETSC_PACKAGES ?= PETSc mpi
WITH_PETSC ?= $(shell $(PKG_CONFIG) --exists $(PETSC_PACKAGES) 2>/dev/null && echo yes)
PLUGIN_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/petsc/*.c))

# The library looks for the plug-in from its own place, and last where it is to be installed. The stamp
# changes when those folders do, so that `make install PREFIX=...` after a plain `make` is right.
PLUGIN_PREFIX = $(or $(PREFIX),/usr/local)
PLUGIN_FOLDER = $(or $(LIBDIR),$(PLUGIN_PREFIX)/lib)/wgheat
PLUGIN_PLACES = -DPLUGIN_FOLDER='"$(PLUGIN_FOLDER)"' -DPLUGIN_FOLDER_FROM_PROGRAM='"$(shell \
  realpath -ms --relative-to='$(or $(BINDIR),$(PLUGIN_PREFIX)/bin)' '$(PLUGIN_FOLDER)')"'

$(BUILD)/plugin-places.txt: always
	@$(call remember,$(PLUGIN_PLACES))

$(BUILD)/src/linalg/sparse/petsc.o: $(BUILD)/plugin-places.txt
$(BUILD)/src/linalg/sparse/petsc.o: ALL_CPPFLAGS += $(PLUGIN_PLACES)

ifeq ($(WITH_PETSC),yes)
all: $(BUILD)/libwgheat-petsc.so

PETSC_INCLUDES = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags-only-I $(PETSC_PACKAGES)))
$(PLUGIN_OBJECTS) lint-tidy: ALL_CPPFLAGS += $(PETSC_INCLUDES)

$(BUILD)/libwgheat-petsc.so: $(PLUGIN_OBJECTS) $(addprefix $(BUILD)/src/base/,error.o pool.o team.o text.o)
	$(LINK) -shared -Wl,--no-undefined $^ $(shell $(PKG_CONFIG) --libs $(PETSC_PACKAGES)) -lm -o $@

-include $(PLUGIN_OBJECTS:.o=.d)
endif
