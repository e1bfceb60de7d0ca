# The libraries that Gmsh's depends on, the most basic first; src/mesh/gmsh.c says why. The list may be empty.
GMSH_NEEDED = $(shell objdump -p "$$($(CC) -print-file-name=libgmsh.so)" 2>/dev/null | \
  awk '$$1 == "NEEDED" { names = "\"" $$2 "\"," names } END { print names }')
$(BUILD)/src/mesh/gmsh.o: ALL_CPPFLAGS += -DGMSH_NEEDED=$(call quote,$(GMSH_NEEDED))
