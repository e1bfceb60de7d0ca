# The assembler embeds these, so the compiler's dependency files miss them.
$(BUILD)/src/output/assets.o: $(wildcard src/output/*.css src/output/*.js)
