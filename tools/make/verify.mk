# `make verify` regenerates the measured tables of docs/; ONLY="NAME NAME.BLOCK" does only some.
# `make verify-quick` holds a few of them to their criteria, and leaves the docs alone.
QUICK_BLOCKS = deka.circle schemes.time cao.grid validation
VERIFY = WGHEAT=$(BUILD)/wgheat PYTHONPATH=tools $(PYTHON) -m verify

.PHONY: verify verify-quick
verify: deps-verify
	@$(MAKE) $(PARALLEL) $(BUILD)/wgheat
	$(VERIFY) $(ONLY)

verify-quick: deps-verify
	@$(MAKE) $(PARALLEL) $(BUILD)/wgheat
	$(VERIFY) --check $(QUICK_BLOCKS)
