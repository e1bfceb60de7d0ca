# Times wgheat and its peers on this machine. `make bench ONLY="peers memory"` does only some parts.
DEBS_bench = $(DEBS_demo) $(DEBS_python) python3-dolfinx python3-gmsh freefem++ libfreefem++ petsc-dev openmpi-bin

$(BUILD)/stream: tools/bench/stream.c
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) $(WARNINGS) $(LDFLAGS) $< -o $@

.PHONY: bench
bench: deps-bench
	@$(MAKE) $(PARALLEL) all $(BUILD)/stream
	PYTHONPATH=tools $(PYTHON) -B -m bench $(BUILD) $(ONLY)
