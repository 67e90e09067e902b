/* <ctype.h> in the "C" locale. glibc's macros index a table, so the bits are the ones that they test. */
enum {
  BLANK = 1,
  CONTROL = 2,
  PUNCTUATION = 4,
  ALPHANUMERIC = 8,
  UPPER = 0x100,
  LOWER = 0x200,
  LETTER = 0x400,
  DIGIT = 0x800,
  HEX = 0x1000,
  SPACE = 0x2000,
  PRINTABLE = 0x4000,
  GRAPHIC = 0x8000
};
enum { VISIBLE = PRINTABLE | GRAPHIC, SIGN = VISIBLE | PUNCTUATION, WORDY = VISIBLE | ALPHANUMERIC | LETTER };

#define AT(first, last) [128 + (first)... 128 + (last)]

static const unsigned short classes[384] = {
    AT(0, 8) = CONTROL,
    AT('\t', '\t') = CONTROL | SPACE | BLANK,
    AT('\n', '\r') = CONTROL | SPACE,
    AT(14, 31) = CONTROL,
    AT(' ', ' ') = PRINTABLE | SPACE | BLANK,
    AT('!', '/') = SIGN,
    AT('0', '9') = VISIBLE | ALPHANUMERIC | DIGIT | HEX,
    AT(':', '@') = SIGN,
    AT('A', 'F') = WORDY | UPPER | HEX,
    AT('G', 'Z') = WORDY | UPPER,
    AT('[', '`') = SIGN,
    AT('a', 'f') = WORDY | LOWER | HEX,
    AT('g', 'z') = WORDY | LOWER,
    AT('{', '~') = SIGN,
    AT(127, 127) = CONTROL,
};
static const unsigned short* const classes_from_zero = classes + 128;

const unsigned short* const* __ctype_b_loc(void) { return &classes_from_zero; }

int isalnum(int character) { return classes_from_zero[character] & ALPHANUMERIC; }
int isalpha(int character) { return classes_from_zero[character] & LETTER; }
int isblank(int character) { return classes_from_zero[character] & BLANK; }
int iscntrl(int character) { return classes_from_zero[character] & CONTROL; }
int isdigit(int character) { return classes_from_zero[character] & DIGIT; }
int isgraph(int character) { return classes_from_zero[character] & GRAPHIC; }
int islower(int character) { return classes_from_zero[character] & LOWER; }
int isprint(int character) { return classes_from_zero[character] & PRINTABLE; }
int ispunct(int character) { return classes_from_zero[character] & PUNCTUATION; }
int isspace(int character) { return classes_from_zero[character] & SPACE; }
int isupper(int character) { return classes_from_zero[character] & UPPER; }
int isxdigit(int character) { return classes_from_zero[character] & HEX; }
int tolower(int character) { return character >= 'A' && character <= 'Z' ? character + 32 : character; }
int toupper(int character) { return character >= 'a' && character <= 'z' ? character - 32 : character; }
