/* The environment, which is empty at first. Only a program that changes it has one. As in glibc, a change
 * races with a look from another thread. */
#include "primitives.h"

size_t strlen(const char* text);
size_t strcspn(const char* text, const char* set);
int strncmp(const char* one, const char* other, size_t most);
char* stpcpy(char* to, const char* from);
char* getenv(const char* name);

enum { MOST_VARIABLES = 64 };
static char* variables[MOST_VARIABLES + 1] __asm__("<environment>");
char** environ = variables;

/* Or the place of the null at the end. */
static char** place_of(const char* name, size_t length) {
  char** place = environ ? environ : variables + MOST_VARIABLES;
  while (*place && (strncmp(*place, name, length) != 0 || (*place)[length] != '=')) ++place;
  return place;
}

char* VARIANT(environment, getenv)(const char* name) {
  const size_t length = strlen(name);
  char* found = *place_of(name, length);
  return found ? found + length + 1 : 0;
}

char* secure_getenv(const char* name) { return getenv(name); }

static int is_name(const char* name) {
  return (name && *name && name[strcspn(name, "=")] == 0) || (errno = EINVAL, 0);
}

int unsetenv(const char* name) {
  if (!is_name(name)) return -1;
  for (char** place = place_of(name, strlen(name)); *place; ++place) *place = place[1];
  return 0;
}

int putenv(char* text) {
  const size_t length = strcspn(text, "=");
  if (text[length] == 0) return unsetenv(text);
  if (environ != variables) __tc_refuse("a change to an environment that the program has put in place");
  char** place = place_of(text, length);
  if (place == variables + MOST_VARIABLES) __tc_refuse("more than 64 variables in the environment");
  return *place = text, 0;
}

int setenv(const char* name, const char* value, int overwrites) {
  if (!is_name(name)) return -1;
  if (!overwrites && getenv(name)) return 0;
  char* text = __tc_allocate(strlen(name) + strlen(value) + 2, ZEROED_STACK, 0);
  stpcpy(stpcpy(stpcpy(text, name), "="), value);
  return putenv(text);
}
