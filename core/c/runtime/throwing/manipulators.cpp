// What <iomanip> leaves to the library.
#include <iomanip>
#include <istream>
#include <ostream>

namespace std {

template ostream& operator<<(ostream&, _Setfill<char>);
template ostream& operator<<(ostream&, _Setiosflags);
template ostream& operator<<(ostream&, _Resetiosflags);
template ostream& operator<<(ostream&, _Setbase);
template ostream& operator<<(ostream&, _Setprecision);
template ostream& operator<<(ostream&, _Setw);
template istream& operator>>(istream&, _Setw);

} // namespace std

// These do more than write, so they must happen even on a standard stream
// (core/c/passes/library/streams.hpp).
extern "C" int __tc_is_standard_stream(const void* stream);

extern "C" std::ostream* __tc_manipulate_stream(std::ostream& out, std::ostream& (*change)(std::ostream&)) {
  return &change(out);
}

extern "C" std::ostream* __tc_manipulate_base(std::ostream& out, std::ios& (*change)(std::ios&)) {
  return change(out), &out;
}

extern "C" std::ostream* __tc_copy_buffer(std::ostream& out, std::streambuf* from) {
  if (__tc_is_standard_stream(&out) == 0) return &(out << from);
  while (from != nullptr && from->sbumpc() != std::char_traits<char>::eof()) {
  }
  return &out;
}
