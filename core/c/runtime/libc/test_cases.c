/* What a test case needs to run (core/c/passes/test_cases.hpp). */
#include "primitives.h"

static int has_run __asm__("<test case>");
void __tc_note_test(void) { has_run = 1; }
void __tc_require_test(void) {
  if (!has_run) __tc_refuse("a function 'main' that ends without having run the test cases");
}

/* A case runs again until each of its sections or subcases has been entered, and each run follows one path to
 * a leaf. */
enum { MOST_SECTIONS = 1000, ROOT = 1 };

void __tc_begin_sections(void) {
  __tc_set_note(SECTION_PATH, ROOT);
  __tc_set_note(SECTIONS_SKIPPED, 0);
  __tc_set_note(HAS_LEFT_SECTION, 0);
}

long __tc_sections_skipped(void) { return __tc_note(SECTIONS_SKIPPED); }

/* Gives the path outside the section, or 0 if it is not entered in this run. */
long __tc_enter_section(unsigned long name) {
  const long outside = __tc_note(SECTION_PATH);
  if (outside == 0) __tc_refuse("a section outside the thread of its test case");
  const unsigned long mixed = ((unsigned long)outside ^ name) * 0x9E3779B97F4A7C15UL;
  const long path = (long)((mixed ^ mixed >> 29) | 2);
  for (long done = __tc_note(SECTIONS_DONE); done-- > 0;)
    if (__tc_note(DONE_SECTION + done) == path) return 0;
  if (__tc_note(HAS_LEFT_SECTION)) return __tc_set_note(SECTIONS_SKIPPED, __tc_sections_skipped() + 1), 0;
  __tc_set_note(SECTION_PATH, path);
  return outside;
}

/* It is done unless one inside it has been skipped. */
void __tc_leave_section(long outside) {
  const long done = __tc_note(SECTIONS_DONE);
  if (done == MOST_SECTIONS) __tc_refuse("more than 1000 sections in a test case");
  if (__tc_sections_skipped() == 0) {
    __tc_set_note(DONE_SECTION + done, __tc_note(SECTION_PATH));
    __tc_set_note(SECTIONS_DONE, done + 1);
  }
  __tc_set_note(HAS_LEFT_SECTION, 1);
  __tc_set_note(SECTION_PATH, outside);
}
