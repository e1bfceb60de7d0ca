#include "output/report/assets.h"

/* Defines `name` as a file's bytes and a terminator. tools/make/assets.mk rebuilds this when one changes. */
#define EMBED(name, file)                                                                                    \
  __asm__(".pushsection .rodata\n.globl " #name "\n.hidden " #name "\n" #name                                \
          ":\n.incbin \"src/output/report/" file "\"\n.byte 0\n.popsection")

EMBED(asset_report_css, "report.css");
EMBED(asset_viewer_data_js, "viewer_data.js");
EMBED(asset_viewer_js, "viewer.js");
