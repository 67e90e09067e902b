cmake_minimum_required(VERSION 3.21)
project(tracecount VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Counts and estimates the executions of concurrent programs")

option(TRACECOUNT_WITH_LLVM "Read C programs, through clang and LLVM" OFF)
option(TRACECOUNT_WITH_MPI "Share work among MPI ranks" OFF)
option(TRACECOUNT_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(TRACECOUNT_BUILD_FUZZERS "Build the libFuzzer targets (needs clang)" OFF)
option(TRACECOUNT_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(TRACECOUNT_UNITY "Compile the sources in batches" ON)
set(TRACECOUNT_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(scripts/cmake/targets.cmake)

find_package(Boost 1.81 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(cryptominisat5 REQUIRED)
find_package(fmt REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

add_subdirectory(core)
add_subdirectory(reductions)
add_subdirectory(estimators)
add_subdirectory(proofs-checks)
add_subdirectory(cli)
