// Some members of a string became templates in C++17, and so have other names before it.
#include <string>

template class std::basic_string<char>;
