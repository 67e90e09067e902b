// Exact numbers of any size.
#pragma once

#include <boost/multiprecision/cpp_int.hpp>

namespace tracecount {

using Count =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;
using Rational =
    boost::multiprecision::number<boost::multiprecision::cpp_rational_backend, boost::multiprecision::et_off>;

} // namespace tracecount
