/* zlib streams, for VTK's arrays and the report's stills. */
#ifndef WGHEAT_OUTPUT_FILES_PACKER_H
#define WGHEAT_OUTPUT_FILES_PACKER_H

#include "output/files/buffer.h"

typedef struct libdeflate_compressor Packer;

/* Deflating takes some thirty times as long as copying, and the mantissas of a computed field are noise to
 * it. PACK_IF_CHEAP deflates only if a sample shrinks to a third, which is also when deflating is quick. */
typedef enum { PACK_ALWAYS, PACK_IF_CHEAP, PACK_NEVER } PackEffort;

/* NULL if memory runs out. */
Packer *packer_create(void);
void packer_free(Packer *packer);

/* The most that packer_add() adds. */
size_t packer_bound(size_t size);

/* Adds one stream to `out`. */
void packer_add(Packer *packer, PackEffort effort, const void *bytes, size_t size, Buffer *out);

#endif
