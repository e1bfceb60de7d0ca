/* The checkpoint's container, and behind its checksum, which a fuzzer would never pass, the writers' state
 * and a simulation's. An input that starts with a digit is for the simulation of that number. */
#include <stdlib.h>
#include <string.h>

#include "output/files/checkpoint.h"
#include "output/files/csv.h"
#include "output/report/plot_series.h"
#include "output/report/viewer.h"
#include "output/vtk/series.h"
#include "study/simulation/results.h"

static const double points[] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
static const int corners[] = {0, 1, 2}, zero[] = {0};
static const SampleGrid grid = {2, 3, 1, points, corners, zero, zero};

/* What loaded must also be safe to go on with. */
static void use(Viewer *viewer, PlotSeries *plotted) {
  for (int i = 0; i < 3; i++) {
    viewer_add_still(viewer, i, points + i);
    plot_series_add(plotted, i, points + i);
  }
  Buffer html = {0};
  viewer_draw(viewer, &html);
  PlotCurve curve = plot_series_curve(plotted, 0, "u");
  plot_draw(&(Plot){.curve_count = 1, .curves = &curve}, &html);
  buffer_free(&html);
}

static void load_writers(Archive *archive) {
  Error error;
  Series *series = series_create(NULL, &(SeriesLayout){.grid = &grid}, &error);
  Csv *csv = csv_create(NULL, "probes.csv", (const char *[]){"time"}, 1, &error);
  Viewer *viewer = viewer_create(&(ViewerLayout){.grid = &grid}, &error);
  PlotSeries *plotted = plot_series_create(1, &error);
  if (series && csv && viewer && plotted) {
    series_archive(series, archive);
    csv_archive(csv, archive);
    viewer_archive(viewer, archive);
    plot_series_archive(plotted, archive);
    use(viewer, plotted);
  }
  series_free(series);
  csv_free(csv);
  viewer_free(viewer);
  plot_series_free(plotted);
}

#define SQUARE                                                                                               \
  "[mesh]\ngrid = 1, 1\n[method]\ndegree = 1\n[probe p]\nat = 0.3, 0.6\n[time]\nend = 1\nsteps = 4\n"
#define BODY "[region a]\nshape = rectangle(0, 0, 1, 1)\n"

/* Between them they have every part that a simulation archives. */
static const char *const SCENARIOS[] = {
    SQUARE BODY "conductivity = 1\nexact = t * x * y\n",
    SQUARE BODY "conductivity = 1 + u / 100\ncapacity = 1 + u / 50\ninitial = 44\nsource = pulse(0, 0.6)\n"
                "[boundary left]\ntransfer = 1\nambient = 20\n"
                "[damage]\nfrequency_factor = 1e40\nactivation_energy = 2.5e5\n",
    SQUARE "scheme = sdirk4\n" BODY "conductivity = 1 + t\nsource = 1\n",
    SQUARE "scheme = cvode\ntolerance = 1e-2\n" BODY "conductivity = 1\nsource = 1\n",
    SQUARE "scheme = ida\ntolerance = 1e-2\n" BODY "conductivity = 1\nsource = 1\n",
};
enum { SCENARIO_COUNT = sizeof SCENARIOS / sizeof *SCENARIOS };

static Simulation *create_simulation(int scenario) {
  ScenarioSource source = {
      .file = "fuzz.ini", .bytes = SCENARIOS[scenario], .size = strlen(SCENARIOS[scenario])};
  Simulation *simulation;
  if (!simulation_load(&source, 1, &simulation, &(Error){0}))
    abort();
  return simulation;
}

/* The state after one step. It is made here, so that the seeds outlive changes of the format. */
static const Archive *good_archive(int scenario) {
  static Archive saved[SCENARIO_COUNT];
  if (saved[scenario].size == 0) {
    Simulation *simulation = create_simulation(scenario);
    if (!simulation_start(simulation, &(Error){0}) || !simulation_advance(simulation, &(Error){0}))
      abort();
    saved[scenario] = ARCHIVE_EMPTY;
    simulation_archive(simulation, &saved[scenario]);
    simulation_free(simulation);
  }
  return &saved[scenario];
}

/* Each edit is an offset in two bytes, a length, and that many bytes to put there. Length 0 truncates. */
static void apply_edits(Archive *archive, const uint8_t *edits, size_t size) {
  for (size_t i = 0; i + 3 <= size && archive->size > 0;) {
    size_t offset = (edits[i] + 256U * edits[i + 1]) % archive->size, length = edits[i + 2] % 17U;
    i += 3;
    for (size_t k = 0; k < length && i < size; k++)
      archive->bytes[(offset + k) % archive->size] = edits[i++];
    archive->size = length ? archive->size : offset;
  }
}

/* As --resume does. */
static bool run_to_end(Simulation *simulation, Archive *archive, Error *error) {
  simulation_archive(simulation, archive);
  TRY(archive_complete(archive) && simulation_resume(simulation, error));
  while (!simulation_finished(simulation))
    TRY(simulation_advance(simulation, error));
  json_t *results = results_create(simulation, false, error);
  TRY(results);
  json_decref(results);
  return true;
}

static void resume_simulation(int scenario, const uint8_t *edits, size_t size) {
  const Archive *good = good_archive(scenario);
  Archive archive = {.version = ARCHIVE_VERSION, .loading = true, .size = good->size};
  archive.bytes = POOL_NEW(&archive.pool, unsigned char, good->size);
  if (!archive.bytes)
    abort();
  memcpy(archive.bytes, good->bytes, good->size);
  apply_edits(&archive, edits, size);
  Simulation *simulation = create_simulation(scenario);
  if (!run_to_end(simulation, &archive, &(Error){0}) && size == 0)
    abort();
  simulation_free(simulation);
  archive_free(&archive);
}

static void load_file(const uint8_t *data, size_t size) {
  Archive archive = {.version = ARCHIVE_VERSION, .size = size};
  archive.bytes = POOL_NEW(&archive.pool, unsigned char, size);
  if (archive.bytes) {
    memcpy(archive.bytes, data, size);
    checkpoint_unwrap(&archive, CHECKPOINT_FILE, 0, &(Error){0});
  }
  if (archive.bytes && size >= CHECKPOINT_HEADER_BYTES) {
    archive.failed = false;
    archive.position = CHECKPOINT_HEADER_BYTES;
    load_writers(&archive);
  }
  archive_free(&archive);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size > 0 && data[0] >= '0' && data[0] < '0' + SCENARIO_COUNT)
    resume_simulation(data[0] - '0', data + 1, size - 1);
  else
    load_file(data, size);
  return 0;
}
