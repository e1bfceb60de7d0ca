/* One result folder for a team; with no team, these are the plain functions of folder.h and checkpoint.h.
 *
 * Rank 0 holds the lock. Each rank saves its own checkpoint. Those above 0 write two files in turn, and rank
 * 0 writes its one last, naming the turn; so whenever the run is killed, one whole set is there. */
#ifndef WGHEAT_STUDY_RANKS_FOLDER_H
#define WGHEAT_STUDY_RANKS_FOLDER_H

#include "mesh/mesh.h"
#include "output/files/checkpoint.h"

/* *folder is to be closed even after a failure. */
bool ranks_open_folder(Team *team, const char *path, Folder **folder, Error *error);
bool ranks_clear_folder(Team *team, Folder *folder, Error *error);
bool ranks_resume_folder(Team *team, Folder *folder, Error *error);

/* Whether rank 0 sees the file. */
bool ranks_folder_has(Team *team, const Folder *folder, const char *name);

/* Gives every rank the header of rank 0's checkpoint, which must be whole. */
bool ranks_peek_checkpoint(Team *team, const Folder *folder, CheckpointHeader *header, Error *error);

typedef struct {
  const Mesh *mesh; /* its team, if any, shares the checkpoints */
  Folder *folder;
  uint64_t fingerprint;
  long turn; /* of the latest checkpoint; starts from 0 */
} Checkpoints;

/* Begins an empty archive for saving; or loads one, and reads that beginning. The archive is left failed if
 * it is of another division among ranks. */
void checkpoints_begin(Checkpoints *checkpoints, Archive *archive);
bool checkpoints_load(Checkpoints *checkpoints, Archive *archive, Error *error);

bool checkpoints_save(const Checkpoints *checkpoints, const Archive *archive, Error *error);
bool checkpoints_remove(const Checkpoints *checkpoints, Error *error);

#endif
