# Debian's packages. `make deps-NAME` installs what is missing of DEBS_NAME; A|B accepts either.
DEBS_build = gcc libc6-dev binutils pkgconf|pkg-config libinih-dev libjansson-dev libdeflate-dev zlib1g-dev \
  libsuitesparse-dev libmetis-dev libsundials-dev libgmsh-dev libcairo2-dev \
  $(if $(findstring clang,$(CC)),clang libomp-dev)
DEBS_demo = $(DEBS_build) libopenblas0-pthread|libopenblas0-openmp|libopenblas0-serial|libmkl-rt fonts-dejavu-core
DEBS_python = python3 python3-numpy
# Ubuntu has Chromium only as a snap; without a browser its tests are skipped.
DEBS_test = $(DEBS_demo) $(DEBS_python) check g++ locales procps python3-pytest python3-pytest-xdist python3-gmsh python3-meshio \
  python3-vtk9|python3-paraview petsc-dev openmpi-bin $(if $(shell grep -is ubuntu /etc/os-release),,chromium)
DEBS_verify = $(DEBS_demo) $(DEBS_python)
DEBS_lint = $(DEBS_build) $(DEBS_python) check petsc-dev clang-format clang-tidy libomp-dev flake8 mypy
DEBS_sanitize = $(DEBS_test)
DEBS_fuzz = $(DEBS_demo) clang libclang-rt-dev libomp-dev llvm

# `make test INSTALL_PACKAGES=no` leaves the system alone.
INSTALL_PACKAGES ?= yes

.PHONY: deps headers
deps: deps-test

deps-%: always
	$(if $(DEBS_$*),,$(error there is no list of packages DEBS_$*))
	@$(if $(filter yes,$(INSTALL_PACKAGES)),tools/install_packages.sh $(foreach deb,$(DEBS_$*),'$(deb)'),:)

# Goals such as these run in turn: each installs first, and then starts a parallel make on the same objects.
ifneq ($(filter deps% demo test lint sanitize fuzz% verify% bench,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

# What a build needs, as HEADER:PACKAGE. Headers, unlike package names, are the same on every system.
HEADERS = stdio.h:libc6-dev omp.h:libomp-dev ini.h:libinih-dev jansson.h:libjansson-dev zlib.h:zlib1g-dev \
  libdeflate.h:libdeflate-dev klu.h:libsuitesparse-dev metis.h:libmetis-dev gmshc.h:libgmsh-dev \
  sundials/sundials_context.h:libsundials-dev cairo/cairo.h:libcairo2-dev $(if $(SUNDIALS_HAS_MPI),mpi.h:mpi-default-dev)

headers:
	@tools/check_headers.sh $(call quote,$(CC) $(CHECKED_FLAGS)) '$(PKG_CONFIG)' $(HEADERS)

CHECKED_FLAGS := $(ALL_CPPFLAGS) $(CFLAGS)
