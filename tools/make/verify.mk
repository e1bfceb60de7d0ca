# Regenerates the measured tables of docs/. `make verify ONLY="NAME NAME.BLOCK"` does only some.
.PHONY: verify
verify: deps-verify
	@$(MAKE) $(PARALLEL) $(BUILD)/wgheat
	WGHEAT=$(BUILD)/wgheat PYTHONPATH=tools $(PYTHON) -m verify $(ONLY)
