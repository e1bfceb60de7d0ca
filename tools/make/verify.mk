# Regenerates the measured tables of docs/. `make verify ONLY="NAME NAME.BLOCK"` does only some.
.PHONY: verify
verify: $(BUILD)/wgheat
	WGHEAT=$(BUILD)/wgheat PYTHONPATH=tools $(PYTHON) -m verify $(ONLY)
