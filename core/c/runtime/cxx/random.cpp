// `std::random_device`. Like `rand`, it gives each thread a fixed sequence of its own.
#include <cstdlib>
#include <random>

namespace std {

void random_device::_M_init(const string&) {}
void random_device::_M_fini() {}
double random_device::_M_getentropy() const noexcept { return 0; }
random_device::result_type random_device::_M_getval() {
  return static_cast<unsigned>(rand()) << 1U ^ static_cast<unsigned>(rand());
}

} // namespace std
