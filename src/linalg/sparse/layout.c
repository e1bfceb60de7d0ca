#include "linalg/sparse/layout.h"

#include <math.h>
#include <stdlib.h>

enum {
  BRANCH_ENTRIES = 400000, /* the least that is worth waking a thread for */
  PANEL_COST = 24,         /* starting a panel takes as long as reading this many entries */
  CUT_TRIALS = 12,
  WINDOW = 4096, /* supernodes sorted together; their unknowns stay in the cache */
};

typedef struct {
  double cost;
  int root;
} Subtree;

/* A supernode, with the keys that give it its turn. */
typedef struct {
  int part, window, level, width, height, supernode;
} Turn;

typedef struct {
  const SparseTree *tree;
  double *cost; /* of the subtree under each supernode */
  Subtree *subtrees;
  Turn *turns;
  int *place; /* of each column of L in the work vector */
} Planner;

static double sum_costs(const Planner *planner) {
  const SparseTree *tree = planner->tree;
  double total = 0;
  for (int s = 0; s < tree->count; s++) {
    int parent = tree->supernodes[s].parent;
    planner->cost[s] += PANEL_COST + (double)supernode_entries(tree, s);
    *(parent < 0 ? &total : &planner->cost[parent]) += planner->cost[s];
  }
  return total;
}

static int compare_subtrees(const void *left, const void *right) {
  const Subtree *a = left, *b = right;
  return a->cost > b->cost ? -1 : a->cost < b->cost ? 1 : a->root - b->root;
}

/* Deals out the largest subtrees that cost at most `limit`, the dearest first, each to the branch that has
 * least. Returns the cost that is hidden behind the dearest branch: what the threads save. */
static double deal_subtrees(const Planner *planner, int branches, double limit) {
  const SparseTree *tree = planner->tree;
  size_t count = 0;
  for (int s = 0; s < tree->count; s++) {
    int parent = tree->supernodes[s].parent;
    if (planner->cost[s] <= limit && (parent < 0 || planner->cost[parent] > limit))
      planner->subtrees[count++] = (Subtree){planner->cost[s], s};
  }
  qsort(planner->subtrees, count, sizeof(Subtree), compare_subtrees);
  double load[MAX_BRANCHES] = {0}, sum = 0, most = 0;
  for (size_t i = 0; i < count; i++) {
    int least = 0;
    for (int branch = 1; branch < branches; branch++)
      least = load[branch] < load[least] ? branch : least;
    planner->turns[planner->subtrees[i].root].part = least;
    load[least] += planner->subtrees[i].cost;
    sum += planner->subtrees[i].cost;
    most = fmax(most, load[least]);
  }
  return sum - most;
}

/* A lower cut balances the branches better, but leaves more in the trunk. Returns the number of branches. */
static int choose_parts(const Planner *planner, int threads) {
  const SparseTree *tree = planner->tree;
  int branches = (int)fmin(fmin(threads, MAX_BRANCHES), tree->entries / BRANCH_ENTRIES);
  if (branches < 2)
    return 0;
  double total = sum_costs(planner), best_saving = total / 10, best_limit = 0;
  for (int trial = 0; trial < CUT_TRIALS; trial++) {
    double limit = total / branches * pow(0.75, trial - 1), saving = deal_subtrees(planner, branches, limit);
    if (saving > best_saving) {
      best_saving = saving;
      best_limit = limit;
    }
  }
  branches = best_limit > 0 ? branches : 0;
  deal_subtrees(planner, branches, best_limit);
  for (int s = tree->count - 1; s >= 0; s--) {
    int parent = tree->supernodes[s].parent;
    if (planner->cost[s] > best_limit)
      planner->turns[s].part = branches;
    else if (parent >= 0 && planner->cost[parent] <= best_limit)
      planner->turns[s].part = planner->turns[parent].part;
  }
  return branches;
}

static int compare_turns(const void *left, const void *right) {
  const Turn *a = left, *b = right;
  return a->part != b->part       ? a->part - b->part
         : a->window != b->window ? a->window - b->window
         : a->level != b->level   ? a->level - b->level
         : a->width != b->width   ? a->width - b->width
         : a->height != b->height ? a->height - b->height
                                  : a->supernode - b->supernode;
}

/* Any order with children before parents is valid. Most supernodes are tiny, and mispredicted loops would
 * cost more than their entries, so within a window those of one level and shape follow each other. */
static void sort_turns(const Planner *planner) {
  const SparseTree *tree = planner->tree;
  for (int s = 0; s < tree->count; s++) {
    const Supernode *supernode = &tree->supernodes[s];
    Turn *turn = &planner->turns[s];
    *turn = (Turn){turn->part, s / WINDOW, turn->level, supernode->width, supernode->height, s};
    if (supernode->parent >= 0 && planner->turns[supernode->parent].level <= turn->level)
      planner->turns[supernode->parent].level = turn->level + 1;
  }
  qsort(planner->turns, (size_t)tree->count, sizeof(Turn), compare_turns);
}

/* Gives each column and each supernode its place, and counts the rows. */
static void place_supernodes(const Planner *planner, SparseLayout *layout) {
  const SparseTree *tree = planner->tree;
  PartStart next = {0};
  for (int part = 0, t = 0; part <= layout->branch_count; part++) {
    for (; t < tree->count && planner->turns[t].part == part; t++) {
      const Turn *turn = &planner->turns[t];
      int width = turn->width * tree->block, first = supernode_row(tree, turn->supernode, 0);
      for (int column = first; column < first + width; column++) {
        planner->place[column] = next.column;
        layout->unknowns[next.column++] = tree->order[column];
      }
      layout->value_start[turn->supernode] = next.value;
      layout->row_count += (size_t)(turn->height * tree->block - panel_width(width));
      next.value += supernode_entries(tree, turn->supernode);
    }
    layout->parts[part + 1] = next;
  }
}

/* Adds a panel to the last run of its part, or starts a new run. */
static void add_panel(SparseLayout *layout, int part, PanelRun panel) {
  int *end = &layout->parts[part + 1].run;
  PanelRun *last = *end > layout->parts[part].run ? &layout->runs[*end - 1] : NULL;
  if (last && last->width == panel.width && last->below == panel.below &&
      last->rows + last->count * last->below == panel.rows)
    last->count++;
  else
    layout->runs[(*end)++] = panel;
}

/* Lists a supernode's panels, and its rows from `used` on. Returns where those end. */
static int list_supernode(const Planner *planner, const Turn *turn, int used, SparseLayout *layout) {
  const SparseTree *tree = planner->tree;
  int width = turn->width * tree->block, height = turn->height * tree->block;
  int unlisted = panel_width(width), trunk = layout_trunk(layout)->column;
  for (int done = 0; done < width;) {
    int columns = panel_width(width - done);
    done += columns;
    add_panel(layout, turn->part, (PanelRun){1, columns, height - done, used + done - unlisted});
  }
  int shift = turn->part < layout->branch_count ? layout_copy_start(layout, turn->part) - trunk : 0;
  for (int i = unlisted; i < height; i++) {
    int place = planner->place[supernode_row(tree, turn->supernode, i)];
    layout->rows[used++] = place < trunk ? place : place + shift;
  }
  return used;
}

static void list_parts(const Planner *planner, SparseLayout *layout) {
  for (int part = 0, t = 0, used = 0; part <= layout->branch_count; part++) {
    layout->parts[part + 1].run = layout->parts[part].run;
    for (; t < planner->tree->count && planner->turns[t].part == part; t++)
      used = list_supernode(planner, &planner->turns[t], used, layout);
  }
}

static bool plan_layout(const Planner *planner, int threads, Pool *pool, SparseLayout *layout) {
  layout->unknowns = POOL_NEW(pool, int, planner->tree->size);
  layout->value_start = POOL_NEW(pool, size_t, planner->tree->count);
  TRY(!pool->failed);
  layout->branch_count = choose_parts(planner, threads);
  sort_turns(planner);
  place_supernodes(planner, layout);
  layout->runs = POOL_NEW(pool, PanelRun, planner->tree->count + planner->tree->size / PANEL_WIDTH);
  layout->rows = POOL_NEW(pool, int, layout->row_count);
  TRY(!pool->failed);
  list_parts(planner, layout);
  return true;
}

bool sparse_layout_build(const SparseTree *tree, int threads, Pool *pool, SparseLayout *layout,
                         Error *error) {
  Pool work = {0};
  Planner planner = {.tree = tree,
                     .cost = POOL_NEW(&work, double, tree->count),
                     .subtrees = POOL_NEW(&work, Subtree, tree->count),
                     .turns = POOL_NEW(&work, Turn, tree->count),
                     .place = POOL_NEW(&work, int, tree->size)};
  *layout = (SparseLayout){0};
  bool ok = !work.failed && plan_layout(&planner, threads, pool, layout);
  pool_free(&work);
  return ok || FAIL_MEMORY(error);
}
