#include "output/files/packer.h"

#include <libdeflate.h>
#include <string.h>

enum { STORED_BLOCK = 65535, SAMPLE_PARTS = 4, SAMPLE_PART = 768, SAMPLE = SAMPLE_PARTS * SAMPLE_PART };

Packer *packer_create(void) {
  return libdeflate_alloc_compressor(1);
}

void packer_free(Packer *packer) {
  libdeflate_free_compressor(packer);
}

size_t packer_bound(size_t size) {
  return 2 + 5 * (size / STORED_BLOCK + 1) + size + 4;
}

/* RFC 1950 around the uncompressed blocks of RFC 1951, section 3.2.4. */
static size_t store(const unsigned char *bytes, size_t size, unsigned char *out) {
  unsigned char *next = out;
  *next++ = 0x78;
  *next++ = 0x01;
  size_t done = 0;
  do {
    size_t length = size - done < STORED_BLOCK ? size - done : STORED_BLOCK;
    *next++ = done + length == size;
    for (int i = 0; i < 4; i++)
      *next++ = (unsigned char)((i < 2 ? length : ~length) >> 8 * (i % 2));
    memcpy(next, bytes + done, length);
    next += length;
    done += length;
  } while (done < size);
  uint32_t checksum = libdeflate_adler32(1, bytes, size);
  for (int shift = 24; shift >= 0; shift -= 8)
    *next++ = (unsigned char)(checksum >> shift);
  return (size_t)(next - out);
}

static bool shrinks_well(Packer *packer, const unsigned char *bytes, size_t size) {
  if (size <= SAMPLE)
    return true;
  unsigned char sample[SAMPLE], packed[SAMPLE / 3];
  for (size_t i = 0; i < SAMPLE_PARTS; i++)
    memcpy(sample + i * SAMPLE_PART, bytes + (size - SAMPLE_PART) * (2 * i + 1) / 2 / SAMPLE_PARTS,
           SAMPLE_PART);
  return libdeflate_deflate_compress(packer, sample, sizeof sample, packed, sizeof packed) > 0;
}

void packer_add(Packer *packer, PackEffort effort, const void *bytes, size_t size, Buffer *out) {
  unsigned char *room = (unsigned char *)buffer_room(out, packer_bound(size));
  if (!room)
    return;
  size_t packed = 0;
  if (effort == PACK_ALWAYS || (effort == PACK_IF_CHEAP && shrinks_well(packer, bytes, size)))
    packed = libdeflate_zlib_compress(packer, bytes, size, room, size);
  out->size += packed ? packed : store(bytes, size, room);
}
