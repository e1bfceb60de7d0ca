/* The sentences of a verdict. A text that finds no memory is left out, and the study's pool remembers that.
 */
#include <stdio.h>
#include <string.h>

#include "study/converge/converge.h"

typedef struct {
  char text[512];
} Sentence;

#define FORMAT_SENTENCE(sentence, format)                                                                    \
  do {                                                                                                       \
    va_list arguments;                                                                                       \
    va_start(arguments, format);                                                                             \
    vsnprintf((sentence).text, sizeof(sentence).text, format, arguments);                                    \
    va_end(arguments);                                                                                       \
  } while (0)

const char *verdict_name(Verdict verdict) {
  static const char *const NAMES[] = {"reproduced", "passed",     "unjudged", "reduced",
                                      "flattened",  "unresolved", "missed",   "diverged"};
  return NAMES[verdict];
}

/* Advice stays after the findings, and nothing is said twice. */
static void add(Study *study, NoteKind kind, const char *text) {
  for (int i = 0; i < study->finding_count; i++)
    if (!strcmp(study->findings[i].text, text))
      return;
  if (study->finding_count == MOST_FINDINGS || !(text = pool_copy_text(&study->pool, text)))
    return;
  int place = study->finding_count++;
  for (; place > 0 && kind != NOTE_PLAIN && study->findings[place - 1].kind == NOTE_PLAIN; place--)
    study->findings[place] = study->findings[place - 1];
  study->findings[place] = (Finding){kind, text};
}

void study_find(Study *study, Verdict verdict, const char *format, ...) {
  Sentence sentence;
  FORMAT_SENTENCE(sentence, format);
  study->verdict = verdict > study->verdict ? verdict : study->verdict;
  add(study,
      verdict <= VERDICT_PASSED     ? NOTE_PASS
      : verdict < VERDICT_FLATTENED ? NOTE_WARNING
                                    : NOTE_FAIL,
      sentence.text);
}

void study_find_order(Study *study, Verdict verdict, const Measure *measure, const char *format, ...) {
  Sentence rest;
  FORMAT_SENTENCE(rest, format);
  study_find(study, verdict, "%s has order %.2f, expected %.3g%s.", measure->key,
             order_rounded(measure_rate(measure, study_last(study))), measure->expected, rest.text);
}

void study_advise(Study *study, const char *format, ...) {
  Sentence sentence;
  FORMAT_SENTENCE(sentence, format);
  add(study, NOTE_PLAIN, sentence.text);
}

void study_find_unresolved(Study *study, const Causes *causes) {
  study->finding_count = 0;
  study->verdict = VERDICT_UNRESOLVED;
  for (int i = 0; i < causes->count; i++) {
    const char *text = causes->texts[i].message;
    size_t length = strlen(text);
    study_find(study, VERDICT_UNRESOLVED, "Even on the last level, %.*s",
               (int)length - (text[length - 1] == ' '), text);
  }
  study_advise(
      study, "Levels can agree on data that they all miss, so neither orders nor estimates hold. Start from "
             "a smaller `size` there, which may be a formula, or from a shorter `step`. `wgheat run` chooses "
             "both where the file leaves them out, and gives error bars.");
}

void study_blame(Study *study, Cause cause) {
  if (study->cause == CAUSE_NONE || study->cause == CAUSE_FEW_LEVELS)
    study->cause = cause;
}
