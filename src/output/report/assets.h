/* The report's style sheet and scripts, taken from their source files at build time. */
#ifndef WGHEAT_OUTPUT_REPORT_ASSETS_H
#define WGHEAT_OUTPUT_REPORT_ASSETS_H

extern const char asset_report_css[], asset_viewer_data_js[], asset_viewer_js[];

#endif
