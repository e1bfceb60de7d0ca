# The assembler embeds these, so the compiler's dependency files miss them.
$(BUILD)/src/output/report/assets.o: $(wildcard src/output/report/*.css src/output/report/*.js)
