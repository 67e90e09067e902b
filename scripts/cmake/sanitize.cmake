# The sanitizer preset: cmake -S . -B build-address -C scripts/cmake/sanitize.cmake
set(CMAKE_BUILD_TYPE Debug CACHE STRING "")
set(CMAKE_CXX_FLAGS_DEBUG "-Og -g1" CACHE STRING "")
set(TRACECOUNT_SANITIZE address,undefined CACHE STRING "")
set(TRACECOUNT_SELF_CHECK ON CACHE BOOL "")
