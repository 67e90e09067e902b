// Streams, in the "C" locale. They are libstdc++'s own templates, with the members replaced that would ask a
// locale.
#include <bits/c++config.h>
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE 0

#include "primitives.h"

#include <cctype>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <istream>
#include <limits>
#include <ostream>

// Output to these has no effect (core/c/passes/library/streams.hpp), but the code that calls it looks up a
// base class in the stream's vtable.
static const long kZeros[8] = {};
struct Stream {
  const long* vtable = kZeros + 4;
  long rest[36] = {};
};
extern const Stream kIn __asm__("_ZSt3cin"), kOut __asm__("_ZSt4cout"), kErrors __asm__("_ZSt4cerr"),
    kLog __asm__("_ZSt4clog");
const Stream kIn, kOut, kErrors, kLog;

extern "C" int __tc_is_standard_stream(const void* stream) {
  return stream == &kIn || stream == &kOut || stream == &kErrors || stream == &kLog;
}

namespace std {

locale::locale() noexcept : _M_impl() {}
locale::locale(const locale&) noexcept : _M_impl() {}
locale::~locale() noexcept = default;
// NOLINTNEXTLINE: the header fixes the signature
const locale& locale::operator=(const locale&) noexcept { return *this; }

ios_base::ios_base() noexcept : _M_callbacks(), _M_word() {}
ios_base::~ios_base() = default;

void ios_base::_M_init() noexcept {
  _M_precision = 6;
  _M_width = 0;
  _M_flags = skipws | dec;
}

template <> void basic_ios<char>::_M_cache_locale(const locale&) {}
template <> char basic_ios<char>::widen(char character) const { return character; }
template <> char basic_ios<char>::narrow(char character, char) const { return character; }

namespace {

constexpr int kEnd = char_traits<char>::eof();
constexpr size_t kLongestNumber = 400;

bool has(const ios_base& stream, ios_base::fmtflags flag) { return (stream.flags() & flag) != 0; }

/// If two of a field's flags are set, neither counts.
int base_of(const ios_base& stream) {
  const auto is = [&](ios_base::fmtflags base) { return (stream.flags() & ios_base::basefield) == base; };
  return is(ios_base::hex) ? 16 : is(ios_base::oct) ? 8 : is(ios_base::fmtflags()) ? 0 : 10;
}

/// What the buffer throws makes the stream bad. What a change of its state throws goes on.
template <class Work> istream& guarded(istream& in, const Work& work) {
  try {
    work();
  } catch (__cxxabiv1::__forced_unwind&) {
    in._M_setstate(ios_base::badbit);
    throw;
  } catch (...) {
    if ((in.rdstate() & in.exceptions()) != 0) throw;
    in._M_setstate(ios_base::badbit);
  }
  return in;
}

/// Under `internal`, a sign or a `0x` comes before the padding.
ostream& put_number(ostream& out, const char* text) {
  const auto length = static_cast<streamsize>(strlen(text));
  if (length == kLongestNumber - 1) __tc_refuse("a number of 400 characters in a stream");
  const streamsize lead = (out.flags() & ios_base::adjustfield) != ios_base::internal ? 0
                          : text[0] == '-' || text[0] == '+'                          ? 1
                          : text[0] == '0' && tolower(text[1]) == 'x'                 ? 2
                                                                                      : 0;
  out.write(text, lead).width(out.width() - lead);
  return __ostream_insert(out, text + lead, length - lead);
}

ostream& put_integer(ostream& out, unsigned long value, bool is_signed) {
  const int base = base_of(out);
  const bool is_decimal = base != 16 && base != 8;
  const char kind = base == 16  ? has(out, ios_base::uppercase) ? 'X' : 'x'
                    : base == 8 ? 'o'
                    : is_signed ? 'd'
                                : 'u';
  // The flag - does nothing without a width.
  const char format[] = {
      '%', has(out, is_decimal ? ios_base::showpos : ios_base::showbase) ? is_decimal ? '+' : '#' : '-', 'l',
      kind, 0};
  char text[32];
  snprintf(text, sizeof text, format, value);
  return put_number(out, text);
}

template <class Real> ostream& put_real(ostream& out, Real value) {
  const ios_base::fmtflags field = out.flags() & ios_base::floatfield;
  const char kind = field == ios_base::fixed        ? 'f'
                    : field == ios_base::scientific ? 'e'
                    : field == ios_base::floatfield ? 'a'
                                                    : 'g';
  const char format[] = {
      '%',
      has(out, ios_base::showpos) ? '+' : '-',
      has(out, ios_base::showpoint) ? '#' : '-',
      '.',
      '*',
      sizeof value > sizeof(double) ? 'L' : 'l',
      static_cast<char>(has(out, ios_base::uppercase) && kind != 'f' ? toupper(kind) : kind),
      0};
  char text[kLongestNumber];
  snprintf(text, sizeof text, format, kind == 'a' ? -1 : static_cast<int>(out.precision()), value);
  return put_number(out, text);
}

/// Takes the characters that can go on with a number.
void take_number(istream& in, char* text, int base, bool is_real) {
  size_t length = 0;
  bool has_point = false;
  bool has_exponent = false;
  for (int next = in.rdbuf()->sgetc();; next = in.rdbuf()->snextc()) {
    if (next == kEnd) in.setstate(ios_base::eofbit);
    const int last = length == 0 ? 0 : tolower(text[length - 1]);
    const bool is_digit =
        next != kEnd && (base == 16 ? isxdigit(next) != 0 : isdigit(next) != 0 && (base != 8 || next < '8'));
    const bool is_sign = (next == '-' || next == '+') && (length == 0 || (is_real && last == 'e'));
    const bool is_prefix = (base == 16 || base == 0) && tolower(next) == 'x' && last == '0' &&
                           length == 1U + (text[0] == '-' || text[0] == '+');
    const bool is_point = is_real && next == '.' && !has_point && !has_exponent;
    const bool is_exponent =
        is_real && tolower(next) == 'e' && !has_exponent && (isdigit(last) != 0 || last == '.');
    if (!is_digit && !is_sign && !is_prefix && !is_point && !is_exponent) break;
    if (length == kLongestNumber - 1) __tc_refuse("a number of 400 characters in a stream");
    if (is_prefix) base = 16;
    has_point |= is_point;
    has_exponent |= is_exponent;
    text[length++] = static_cast<char>(next);
  }
  text[length] = 0;
}

} // namespace

template <> istream::sentry::sentry(istream& in, bool keeps_blanks) : _M_ok(false) {
  if (in.good() && !keeps_blanks && has(in, ios_base::skipws))
    guarded(in, [&in] {
      int next = in.rdbuf()->sgetc();
      while (next != kEnd && isspace(next) != 0) next = in.rdbuf()->snextc();
      if (next == kEnd) in.setstate(ios_base::eofbit);
    });
  _M_ok = in.good();
  if (!_M_ok) in.setstate(ios_base::failbit);
}

namespace {

/// What is no number gives 0, and what does not fit the nearest that does. Both fail.
template <class Number> void convert_number(istream& in, Number& value) {
  using Range = numeric_limits<Number>;
  const int base = Range::is_integer ? base_of(in) : 10;
  char text[kLongestNumber];
  take_number(in, text, base, !Range::is_integer);
  char* end = text;
  const int error_before = errno;
  errno = 0;
  bool fits = true;
  if constexpr (!Range::is_integer) {
    if constexpr (sizeof value > sizeof(double))
      value = strtold(text, &end);
    else
      value = static_cast<Number>(sizeof value == sizeof(float) ? strtof(text, &end) : strtod(text, &end));
    fits = value >= Range::lowest() && value <= Range::max();
  } else if constexpr (Range::is_signed) {
    const long wide = strtol(text, &end, base);
    value = static_cast<Number>(wide);
    fits = errno == 0 && value == wide;
  } else {
    const unsigned long wide = strtoul(text, &end, base);
    value = static_cast<Number>(wide);
    fits = errno == 0 && (text[0] == '-' ? -wide : wide) <= Range::max();
  }
  errno = error_before;
  const bool is_number = end != text && *end == 0;
  if (!is_number || !fits) {
    value = !is_number ? Number() : Range::is_signed && text[0] == '-' ? Range::lowest() : Range::max();
    in.setstate(ios_base::failbit);
  }
}

template <class Number> istream& get_number(istream& in, Number& value) {
  return istream::sentry(in) ? guarded(in, [&] { convert_number(in, value); }) : in;
}

/// Passes characters to `take` until it says no, or `most` have been taken.
template <class Take> streamsize take_while(istream& in, streamsize most, const Take& take) {
  for (streamsize taken = 0;; ++taken, in.rdbuf()->sbumpc()) {
    if (taken == most) return taken;
    const int next = in.rdbuf()->sgetc();
    if (next == kEnd) in.setstate(ios_base::eofbit);
    if (next == kEnd || !take(static_cast<char>(next))) return taken;
  }
}

} // namespace

// NOLINTBEGIN(bugprone-macro-parentheses): these define functions
#define INTEGER(type)                                                                                        \
  template <> template <> ostream& ostream::_M_insert(type value) {                                          \
    return put_integer(*this, static_cast<unsigned long>(value), numeric_limits<type>::is_signed);           \
  }
#define EXTRACTED(type)                                                                                      \
  template <> template <> istream& istream::_M_extract(type& value) { return get_number(*this, value); }
// NOLINTEND(bugprone-macro-parentheses)

INTEGER(long)
INTEGER(unsigned long)
INTEGER(long long)
INTEGER(unsigned long long)
EXTRACTED(unsigned short)
EXTRACTED(unsigned)
EXTRACTED(long)
EXTRACTED(unsigned long)
EXTRACTED(long long)
EXTRACTED(unsigned long long)
EXTRACTED(float)
EXTRACTED(double)
EXTRACTED(long double)

template <> istream& istream::operator>>(short& value) { return get_number(*this, value); }
template <> istream& istream::operator>>(int& value) { return get_number(*this, value); }

template <> template <> istream& istream::_M_extract(bool& value) {
  if (has(*this, boolalpha)) __tc_refuse("reading the words true and false from a stream");
  unsigned long number = value ? 1 : 0;
  if (get_number(*this, number), number > 1) setstate(failbit);
  return value = number != 0, *this;
}

template <> template <> ostream& ostream::_M_insert(bool value) {
  return has(*this, boolalpha) ? *this << (value ? "true" : "false")
                               : put_integer(*this, value ? 1 : 0, true);
}

template <> template <> ostream& ostream::_M_insert(const void* pointer) {
  char text[32];
  snprintf(text, sizeof text, "%#lx", reinterpret_cast<unsigned long>(pointer));
  return put_number(*this, text);
}

template <> template <> ostream& ostream::_M_insert(double value) { return put_real(*this, value); }
template <> template <> ostream& ostream::_M_insert(long double value) { return put_real(*this, value); }

template <> template <> istream& istream::_M_extract(void*&) {
  return __tc_refuse("reading a pointer from a stream"), *this;
}

template <> istream& ws(istream& in) {
  if (!istream::sentry(in, true)) return in;
  return guarded(in, [&] {
    take_while(in, -1, [](char next) { return isspace(static_cast<unsigned char>(next)) != 0; });
  });
}

template <> istream& operator>>(istream& in, string& word) {
  if (!istream::sentry(in)) return in;
  word.clear();
  const auto take = [&](char next) {
    return isspace(static_cast<unsigned char>(next)) == 0 && (word += next, true);
  };
  bool is_done = false;
  guarded(in, [&] {
    if (take_while(in, in.width() > 0 ? in.width() : -1, take) == 0) in.setstate(ios_base::failbit);
    in.width(0);
    is_done = true;
  });
  if (!is_done && word.empty()) in.setstate(ios_base::failbit);
  return in;
}

template <> istream& getline(istream& in, string& line, char end) {
  if (!istream::sentry(in, true)) return in;
  line.clear();
  bool is_done = false;
  guarded(in, [&] {
    take_while(in, -1, [&](char next) { return next != end && (line += next, true); });
    if (!in.eof()) in.rdbuf()->sbumpc();
    is_done = true;
  });
  if ((!is_done || in.eof()) && line.empty()) in.setstate(ios_base::failbit);
  return in;
}

template <> istream& istream::ignore(streamsize most, int end) {
  _M_gcount = 0;
  if (!sentry(*this, true) || most <= 0) return *this;
  return guarded(*this, [&] {
    _M_gcount = take_while(*this, most, [&](char next) { return traits_type::to_int_type(next) != end; });
    if (_M_gcount < most && !eof()) rdbuf()->sbumpc(), ++_M_gcount;
  });
}

template <> istream& istream::ignore(streamsize most) { return ignore(most, kEnd); }

template <> streamsize __copy_streambufs_eof(streambuf* from, streambuf* to, bool& is_at_end) {
  streamsize copied = 0;
  int next = from->sgetc();
  for (; next != kEnd && to->sputc(static_cast<char>(next)) != kEnd; next = from->snextc()) ++copied;
  is_at_end = next == kEnd;
  return copied;
}

template class basic_streambuf<char>;
template class basic_ios<char>;
template class basic_ostream<char>;
template class basic_istream<char>;
template class basic_iostream<char>;
template ostream& __ostream_insert(ostream&, const char*, streamsize);
template ostream& endl(ostream&);
template ostream& ends(ostream&);
template ostream& flush(ostream&);
template ostream& operator<<(ostream&, char);
template ostream& operator<<(ostream&, signed char);
template ostream& operator<<(ostream&, unsigned char);
template ostream& operator<<(ostream&, const char*);
template ostream& operator<<(ostream&, const string&);
template istream& operator>>(istream&, char&);
template istream& operator>>(istream&, unsigned char&);
template istream& getline(istream&, string&);

} // namespace std
