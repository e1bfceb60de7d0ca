/* A scenario's text to sections, through inih.
 *
 * inih has a fixed line buffer, cuts section names short and does not report empty sections; and its
 * options are global, so a library must leave them alone. The reader below therefore opens sections itself
 * and gives inih the start of every other line. The handler takes the value from the whole line. */
#include <ctype.h>
#include <ini.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "scenario/parameters.h"
#include "scenario/split.h"

typedef struct {
  ProblemSections *sections;
  char *rest;    /* the lines to come */
  char *line;    /* the latest one, trimmed */
  Origin origin; /* of `line` */
  bool held;     /* `line` has been looked at and is still to be read */
  bool expected; /* inih has `line`, and should find a key in it */
  bool failed;
  Section *section;
  Error *error;
} Reader;

static bool is_comment_mark(char character) {
  return character == '#' || character == ';';
}

/* Moves to the next line that is neither empty nor a comment. */
static bool advance(Reader *reader) {
  if (reader->held) {
    reader->held = false;
    return true;
  }
  for (char *line; (line = text_next_line(&reader->rest));) {
    reader->origin.line++;
    reader->line = text_trim(line);
    if (*reader->line && !is_comment_mark(*reader->line))
      return true;
  }
  return false;
}

/* A mark after a blank starts a comment. Outside free text it needs no blank, except for a semicolon before
 * a number: "0,5; 0,3" is a list in another convention, and must not pass as the point (0, 5). */
static bool starts_comment(const char *text, const char *at, bool is_text) {
  if (!is_comment_mark(*at))
    return false;
  if (at == text || isspace((unsigned char)at[-1]))
    return !(is_text && *at == '#' && isdigit((unsigned char)at[1]));
  if (is_text)
    return false;
  return *at == '#' || !isdigit((unsigned char)at[1 + strspn(at + 1, " \t+-.")]);
}

static char *cut_comment(char *text, bool is_text) {
  const char *at = text;
  while (*at && !starts_comment(text, at, is_text)) {
    const char *end = split_quotation_end(text, at);
    at = end ? end : at + 1;
  }
  text[at - text] = '\0';
  return text_trim(text);
}

/* The last bracket before any comment, so that a name may hold brackets. */
static char *header_end(char *line) {
  for (char *close = strchr(line, ']'); close; close = strchr(close + 1, ']')) {
    char next = close[1 + strspn(close + 1, " \t")];
    if (!next || is_comment_mark(next))
      return close;
  }
  return NULL;
}

static bool read_header(Reader *reader) {
  char *close = header_end(reader->line);
  if (!close)
    return FAIL_INPUT(reader->error, reader->origin,
                      "a section's heading must end in ']' and stand on a line of its own");
  *close = '\0';
  char *word = text_trim(reader->line + 1);
  char *name = word + strcspn(word, " \t");
  if (*name)
    *name++ = '\0';
  SectionKind kind;
  TRY(section_kind_find(word, reader->origin, &kind, reader->error));
  return sections_add(reader->sections, kind, split_unquote(name), reader->origin, &reader->section,
                      reader->error);
}

static bool refuse_line(Reader *reader) {
  error_set(reader->error, ERROR_INPUT, reader->origin, "'%.*s' is neither 'key = value' nor a [section]; ",
            split_excerpt(reader->line), reader->line);
  error_append(reader->error, strchr("+-*/&,", *reader->line)
                                  ? "to continue a value, end the line before with the operator or comma"
                                  : "start a comment with #");
  return false;
}

/* An ini_reader. */
static char *give_line(char *buffer, int size, void *stream) {
  Reader *reader = stream;
  if (reader->expected)
    reader->failed = !refuse_line(reader);
  while (!reader->failed && advance(reader)) {
    if (*reader->line != '[') {
      snprintf(buffer, (size_t)size - 1, "%s", reader->line);
      reader->expected = true;
      return buffer;
    }
    reader->failed = !read_header(reader);
  }
  return NULL;
}

static bool ends_unfinished(const char *text) {
  size_t length = strlen(text);
  if (length == 0)
    return true;
  const char *last = text + length - 1;
  while (last > text && (*last & 0xc0) == 0x80)
    last--;
  uint32_t character = text_plain_character(text_next_character(&last));
  return character < 0x80 && strchr("+-*/^&|<>=,(", (int)character);
}

static bool starts_statement(const char *line) {
  const char *sign = line + strcspn(line, "=:<>!(\"'#;");
  return *line == '[' || *sign == ':' || (*sign == '=' && sign[1] != '=');
}

/* Moves continuation lines up behind `value`. They follow it in the same buffer. */
static void join_lines(Reader *reader, char *value) {
  char *piece = value;
  int open_brackets = split_bracket_balance(piece);
  while ((open_brackets > 0 || ends_unfinished(piece)) && advance(reader)) {
    reader->held = starts_statement(reader->line);
    if (reader->held)
      return;
    const char *next = cut_comment(reader->line, false);
    piece += strlen(piece);
    *piece++ = ' ';
    memmove(piece, next, strlen(next) + 1);
    open_brackets += split_bracket_balance(piece);
  }
}

static const char *take_value(Reader *reader, bool is_text) {
  char *value = cut_comment(reader->line + strcspn(reader->line, "=:") + 1, is_text);
  if (!is_text)
    join_lines(reader, value);
  return split_unquote(value);
}

static bool read_parameter(Reader *reader, const char *name) {
  Entry entry = {.origin = reader->origin};
  entry.text = take_value(reader, false);
  if (!*entry.text)
    return FAIL_INPUT(reader->error, entry.origin, "the parameter '%s' has no value; give it one", name);
  return parameters_add(reader->sections, name, entry, reader->error);
}

static bool check_new_key(const Section *section, Key key, Origin origin, Error *error) {
  const char *name = key_rule(key)->name;
  if (section->entries[key])
    return FAIL_INPUT(error, origin, "'%s' is repeated in %s, first on line %d; keep one", name,
                      section->title, section->entries[key]->origin.line);
  Key other = section_conflict(section, key);
  if (other != KEY_COUNT)
    return FAIL_INPUT(error, origin, "'%s' conflicts with '%s' on line %d in %s; keep one", name,
                      key_rule(other)->name, section->entries[other]->origin.line, section->title);
  return true;
}

static bool read_entry(Reader *reader, const char *name) {
  Section *section = reader->section;
  Origin origin = reader->origin;
  if (!*name)
    return refuse_line(reader);
  if (!section)
    return FAIL_INPUT(reader->error, origin,
                      "'%s' comes before any section; put it under one, such as [parameters]", name);
  if (section->kind == SECTION_PARAMETERS)
    return read_parameter(reader, name);
  Key key;
  TRY(key_find(section->kind, name, origin, &key, reader->error));
  TRY(check_new_key(section, key, origin, reader->error));
  Entry *entry = POOL_NEW(reader->sections->pool, Entry, 1);
  if (!entry)
    return FAIL_MEMORY(reader->error);
  *entry = (Entry){.text = take_value(reader, key_rule(key)->is_text), .origin = origin};
  if (*entry->text)
    section->entries[key] = entry;
  else if (key != KEY_TITLE)
    return FAIL_INPUT(reader->error, origin, "'%s' has no value; give it one or remove the line", name);
  return true;
}

/* An ini_handler. */
static int take_entry(void *user, const char *section, const char *name, const char *value) {
  (void)section;
  (void)value;
  Reader *reader = user;
  reader->expected = false;
  reader->failed = !read_entry(reader, name);
  return !reader->failed;
}

bool sections_read(ProblemSections *sections, const char *text, const char *file, Error *error) {
  Reader reader = {.sections = sections, .origin = {file, 0}, .error = error};
  reader.rest = pool_copy_text(sections->pool, text);
  if (!reader.rest || ini_parse_stream(give_line, &reader, take_entry, &reader) < 0)
    return FAIL_MEMORY(error);
  return reader.expected ? refuse_line(&reader) : !reader.failed;
}
