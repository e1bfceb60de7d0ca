#include "study/ranks/folder.h"

#include <stdio.h>

#include "mesh/partition.h"

enum { NAME_SIZE = 48 };

bool ranks_open_folder(Team *team, const char *path, Folder **folder, Error *error) {
  TRY(team_agree(team, true, error));
  TRY(team_agree(team, !team_leads(team) || (*folder = folder_open(path, error)), error));
  return team_leads(team) || (*folder = folder_attach(path, team->rank, error));
}

/* Rank 0 acts while the others wait. */
static bool act_for_all(Team *team, bool (*action)(Folder *, Error *), Folder *folder, Error *error) {
  return team_agree(team, true, error) && team_agree(team, !team_leads(team) || action(folder, error), error);
}

bool ranks_clear_folder(Team *team, Folder *folder, Error *error) {
  return act_for_all(team, folder_clear, folder, error) && (team_leads(team) || folder_rejoin(folder, error));
}

bool ranks_resume_folder(Team *team, Folder *folder, Error *error) {
  return act_for_all(team, folder_resume, folder, error);
}

bool ranks_folder_has(Team *team, const Folder *folder, const char *name) {
  return team_any(team, team_leads(team) && folder_has(folder, name));
}

bool ranks_peek_checkpoint(Team *team, const Folder *folder, CheckpointHeader *header, Error *error) {
  Archive archive = ARCHIVE_EMPTY;
  bool ok = !team_leads(team) || checkpoint_peek(folder, CHECKPOINT_FILE, header, &archive, error);
  archive_free(&archive);
  return team_agree(team, ok, error) && team_broadcast(team, header, sizeof *header, error);
}

static const char *file_name(const Team *team, long turn, char name[NAME_SIZE]) {
  if (team_leads(team))
    return CHECKPOINT_FILE;
  snprintf(name, NAME_SIZE, "checkpoint_%d%c.bin", team->rank, turn % 2 ? 'a' : 'b');
  return name;
}

static uint64_t hash_division(const Mesh *mesh) {
  uint64_t hash = (uint64_t)mesh->team->size;
  for (int cell = 0; cell < mesh->cell_count; cell++)
    hash = hash * 0x100000001b3U + (uint64_t)mesh->part->cell_to_whole[cell];
  return hash;
}

static void archive_division(const Mesh *mesh, long *turn, Archive *archive) {
  if (!mesh->team)
    return;
  uint64_t own = hash_division(mesh), saved = own;
  archive_uint64(archive, &saved);
  archive_require(archive, saved == own);
  archive_long(archive, turn);
}

void checkpoints_begin(Checkpoints *checkpoints, Archive *archive) {
  archive_reset(archive);
  checkpoints->turn++;
  archive_division(checkpoints->mesh, &checkpoints->turn, archive);
}

static bool load_own(Checkpoints *checkpoints, Archive *archive, Error *error) {
  char name[NAME_SIZE];
  TRY(checkpoint_load(checkpoints->folder, file_name(checkpoints->mesh->team, checkpoints->turn, name),
                      checkpoints->fingerprint, archive, error));
  archive_division(checkpoints->mesh, &checkpoints->turn, archive);
  return true;
}

bool checkpoints_load(Checkpoints *checkpoints, Archive *archive, Error *error) {
  Team *team = checkpoints->mesh->team;
  TRY(!team_leads(team) || load_own(checkpoints, archive, error));
  long turn = archive->failed ? 0 : checkpoints->turn;
  TRY(team_broadcast(team, &turn, sizeof turn, error));
  if (team_leads(team))
    return true;
  checkpoints->turn = turn;
  TRY(!turn || load_own(checkpoints, archive, error));
  archive_require(archive, turn && checkpoints->turn == turn);
  return true;
}

static bool save_own(const Checkpoints *checkpoints, const Archive *archive, Error *error) {
  char name[NAME_SIZE];
  return checkpoint_save(checkpoints->folder, file_name(checkpoints->mesh->team, checkpoints->turn, name),
                         checkpoints->fingerprint, archive, error);
}

bool checkpoints_save(const Checkpoints *checkpoints, const Archive *archive, Error *error) {
  Team *team = checkpoints->mesh->team;
  return team_agree(team, team_leads(team) || save_own(checkpoints, archive, error), error) &&
         team_agree(team, !team_leads(team) || save_own(checkpoints, archive, error), error);
}

bool checkpoints_remove(const Checkpoints *checkpoints, Error *error) {
  char name[NAME_SIZE];
  Team *team = checkpoints->mesh->team;
  TRY(team_agree(team, true, error));
  for (long turn = 0; turn < (team_leads(team) ? 1 : 2); turn++)
    TRY(folder_remove(checkpoints->folder, file_name(team, turn, name), error));
  return true;
}
