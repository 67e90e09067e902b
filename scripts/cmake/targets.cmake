# How every target of the project is compiled.

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

function(tracecount_configure target)
  # Boost, CLI11 and LLVM take longer to compile than our own code, so files are compiled in batches.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TRACECOUNT_UNITY} UNITY_BUILD_BATCH_SIZE 48)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE TRACECOUNT_OWN_TARGET TRACECOUNT_SELF_CHECK=$<BOOL:${TRACECOUNT_SELF_CHECK}>)
  # The tables of front ends, models, estimators and constructions are switches, so a missing row must not build.
  target_compile_options(${target} PRIVATE -Werror=switch)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow
                         -Wold-style-cast -Wnon-virtual-dtor -Wno-missing-field-initializers -ffp-contract=off)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 raises these falsely inside std::string and Boost.Multiprecision.
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-maybe-uninitialized -Wno-stringop-overflow
                           -Wno-stringop-overread -Wno-array-bounds)
  endif()
  if(TRACECOUNT_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(TRACECOUNT_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${TRACECOUNT_SANITIZE} -fno-sanitize-recover=all)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC -fsanitize=${TRACECOUNT_SANITIZE})
  endif()
  if(TRACECOUNT_BUILD_FUZZERS)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
endfunction()

# The library of one top-level folder. Only the headers in its include/ are installed.
function(tracecount_library name)
  set(target tracecount_${name})
  add_library(${target} STATIC ${ARGN})
  add_library(tracecount::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  tracecount_configure(${target})
  # In a large batch, GCC may run out of its allowance for inlining before it comes to the hot loops.
  if(NOT CMAKE_BUILD_TYPE STREQUAL Debug AND NOT name STREQUAL proofs_checks)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 16)
  endif()
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  install(TARGETS ${target} EXPORT tracecount-${name})
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include)
    target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    install(DIRECTORY include/ TYPE INCLUDE)
  endif()
endfunction()
