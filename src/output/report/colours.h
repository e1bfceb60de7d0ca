/* The colour scale of the viewer and the picture: evenly spaced stops of Smith and van der Walt's "inferno",
 * whose lightness rises steadily, so that it also reads in grey. */
#ifndef WGHEAT_OUTPUT_REPORT_COLOURS_H
#define WGHEAT_OUTPUT_REPORT_COLOURS_H

enum { COLOUR_STOP_COUNT = 9 };

static const unsigned char colour_stops[COLOUR_STOP_COUNT][3] = {
    {0, 0, 4},     {31, 12, 72},  {85, 15, 109},  {136, 34, 106}, {186, 54, 85},
    {227, 89, 51}, {249, 142, 9}, {249, 203, 53}, {252, 255, 164}};

#endif
