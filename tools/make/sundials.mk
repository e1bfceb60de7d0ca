# SUNDIALS. Version 7 has a core library, and if it was built with MPI, as on Debian 13, it needs MPI's header.
SUNDIALS_BUILD := $(shell echo SUNDIALS_VERSION_MAJOR SUNDIALS_MPI_ENABLED | \
  $(CC) $(CPPFLAGS) -E -P -imacros sundials/sundials_config.h -x c - 2>/dev/null)
SUNDIALS_HAS_CORE := $(filter-out 6,$(firstword $(SUNDIALS_BUILD)))
SUNDIALS_HAS_MPI := $(and $(SUNDIALS_HAS_CORE),$(filter 1,$(lastword $(SUNDIALS_BUILD))))
SUNDIALS_PARTS := $(addprefix sundials_,cvode ida kinsol sunlinsolklu sunmatrixsparse nvecserial \
  $(if $(SUNDIALS_HAS_CORE),core))

ifneq ($(SUNDIALS_HAS_MPI),)
MPI_PACKAGE ?= $(firstword $(foreach name,mpi-c ompi-c mpich,$(shell $(PKG_CONFIG) --exists $(name) && echo $(name))) mpi)
PACKAGE_FLAGS += $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags-only-I $(MPI_PACKAGE) 2>/dev/null))
SUNDIALS_ARCHIVES := $(foreach part,$(SUNDIALS_PARTS),$(shell $(CC) -print-file-name=lib$(part).a))
STATIC_SUNDIALS ?= $(if $(filter-out /%,$(SUNDIALS_ARCHIVES)),no,yes)
endif

# Such a SUNDIALS would load MPI into every process, which delays each start and takes over five signals. It calls
# MPI only when it is given a communicator, and we give none. So its archives are linked in, with weak references
# to MPI, which may stay unresolved. The archives repeat each other's members.
ifeq ($(and $(SUNDIALS_HAS_MPI),$(STATIC_SUNDIALS)),yes)
PACKAGE_FLAGS += -DSUNDIALS_MPI_IS_WEAK
LIBRARY_OBJECTS += $(BUILD)/sundials.o

$(BUILD)/sundials.o: $(SUNDIALS_ARCHIVES) $(BUILD)/settings.txt
	$(CC) -r -nostdlib -Wl,--whole-archive,--allow-multiple-definition $(SUNDIALS_ARCHIVES) -o $@
	$(OBJCOPY) --wildcard --weaken-symbol='MPI_*' --weaken-symbol='ompi_*' $@
else
LIBS += $(SUNDIALS_PARTS:%=-l%) $(if $(SUNDIALS_HAS_MPI),$(shell $(PKG_CONFIG) --libs $(MPI_PACKAGE) 2>/dev/null))
endif
