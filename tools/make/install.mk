# The libraries, `make install`, `make uninstall` and `make dist`. docs/install.md describes them.
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man

VERSION := $(shell sed -n 's/.*define WGHEAT_VERSION "\(.*\)"/\1/p' include/wgheat/wgheat.h)
# Raise the number when programs built against the earlier header would break.
SONAME := libwgheat.so.0
SHARED := libwgheat.so.$(VERSION)

all: $(BUILD)/libwgheat.a $(BUILD)/libwgheat.so

$(BUILD)/$(SHARED): $(LIBRARY_OBJECTS) $(BUILD)/sources.txt tools/make/exports.map
	$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--version-script,tools/make/exports.map $(LIBRARY_OBJECTS) $(LIBS) -o $@

$(BUILD)/libwgheat.so: $(BUILD)/$(SHARED)
	ln -sf $(SHARED) $(BUILD)/$(SONAME)
	ln -sf $(SONAME) $@

# One object in which only the API is global, so that no internal name can clash with a program's.
# With -flto, GCC must be told to generate its code at this link.
$(BUILD)/libwgheat.a: $(LIBRARY_OBJECTS) $(BUILD)/sources.txt
	$(CC) -r -nostdlib -Wl,-d $(if $(filter -flto%,$(CFLAGS)),-fPIC -flto $(if $(IS_CLANG),,-flinker-output=nolto-rel)) \
	  $(LIBRARY_OBJECTS) -o $(BUILD)/libwgheat.o
	$(OBJCOPY) --wildcard --keep-global-symbol='wgheat_*' $(BUILD)/libwgheat.o
	@rm -f $@
	@$(AR) rcs $@ $(BUILD)/libwgheat.o
	@rm $(BUILD)/libwgheat.o

# The OpenMP runtime by name, since the program that links may use the other compiler.
IS_CLANG = $(findstring clang,$(shell $(CC) --version))
OPENMP_LIBS = $(if $(IS_CLANG),-L$(abspath $(shell $(CC) -print-resource-dir)/../..) -lomp,-lgomp)
empty :=
pc_path = $(subst $(empty) ,\ ,$(patsubst $(PREFIX)/%,$${prefix}/%,$(1)))

define PKG_CONFIG_FILE
prefix=$(call pc_path,$(PREFIX))
libdir=$(call pc_path,$(LIBDIR))
includedir=$(call pc_path,$(INCLUDEDIR))

Name: wgheat
Description: Transient heat and diffusion across material interfaces
Version: $(VERSION)
Cflags: -I$${includedir}
Libs: -L$${libdir} -lwgheat
Libs.private: $(strip $(filter -L%,$(LDFLAGS)) $(LIBS) $(OPENMP_LIBS) -pthread)
endef

TO_BIN = $(DESTDIR)$(BINDIR)
TO_LIB = $(DESTDIR)$(LIBDIR)
TO_HEADER = $(DESTDIR)$(INCLUDEDIR)/wgheat
TO_DATA = $(DESTDIR)$(DATADIR)/wgheat
TO_MAN = $(DESTDIR)$(MANDIR)/man1
DATA_FILES = $(shell find scenarios docs -name output -prune -o -type f ! -name '.*' ! -name '*.1' -print) \
  tools/animate.py $(wildcard README.md)
# The loader finds a new library in a system folder only through its cache.
REFRESH_LOADER = $(if $(DESTDIR),,$(if $(filter /usr/%,$(LIBDIR)),[ "$$(id -u)" != 0 ] || PATH="$$PATH:/sbin" ldconfig))

.PHONY: install uninstall dist
install: export WGHEAT_PC = $(PKG_CONFIG_FILE)
install: all
	$(if $(filter /%,$(firstword $(LIBDIR))),,$(error PREFIX and LIBDIR must be absolute paths; LIBDIR is $(LIBDIR)))
	install -D -m 755 $(BUILD)/wgheat -t "$(TO_BIN)"
	install -D -m 644 $(BUILD)/libwgheat.a $(BUILD)/$(SHARED) -t "$(TO_LIB)"
	ln -sf $(SHARED) "$(TO_LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(TO_LIB)/libwgheat.so"
	$(if $(filter yes,$(WITH_PETSC)),install -D -m 644 $(BUILD)/libwgheat-petsc.so -t "$(TO_LIB)/wgheat")
	install -D -m 644 include/wgheat/wgheat.h -t "$(TO_HEADER)"
	printf '%s\n' "$$WGHEAT_PC" | install -D -m 644 /dev/stdin "$(TO_LIB)/pkgconfig/wgheat.pc"
	install -D -m 644 docs/wgheat.1 -t "$(TO_MAN)"
	@for file in $(DATA_FILES); do install -D -m 644 $$file "$(TO_DATA)/$$file" || exit; done
	@$(REFRESH_LOADER)
	@echo "Installed. Try: $(BINDIR)/wgheat run $(DATADIR)/wgheat/scenarios/bioheat.ini"

# Files that the user has added stay, with their folders.
uninstall:
	rm -f "$(TO_BIN)/wgheat" "$(TO_HEADER)/wgheat.h" "$(TO_MAN)/wgheat.1"
	rm -f $(foreach file,libwgheat.a libwgheat.so $(SONAME) $(SHARED) wgheat/libwgheat-petsc.so \
	  pkgconfig/wgheat.pc,"$(TO_LIB)/$(file)")
	@for file in $(DATA_FILES); do rm -f "$(TO_DATA)/$$file" || exit; done
	@for folder in "$(TO_DATA)" "$(TO_HEADER)" "$(TO_LIB)/wgheat"; do \
	  [ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete; done
	@$(REFRESH_LOADER)

dist:
	@mkdir -p $(BUILD)
	@tools/dist.sh wgheat-$(VERSION) $(BUILD)/wgheat-$(VERSION).tar.gz
