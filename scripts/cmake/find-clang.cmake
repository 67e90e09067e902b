# Finds LLVM, and clang's library as TRACECOUNT_CLANG_LIBRARY.
find_program(TRACECOUNT_LLVM_CONFIG NAMES llvm-config-14 llvm-config llvm-config-15 llvm-config-16
             llvm-config-17 llvm-config-18 llvm-config-19)
if(TRACECOUNT_LLVM_CONFIG AND NOT LLVM_DIR)
  execute_process(COMMAND ${TRACECOUNT_LLVM_CONFIG} --cmakedir OUTPUT_VARIABLE llvm_hint OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
find_package(LLVM REQUIRED CONFIG HINTS ${llvm_hint})
if(LLVM_VERSION_MAJOR LESS 14)
  message(FATAL_ERROR "LLVM 14 or newer is needed, and ${LLVM_PACKAGE_VERSION} was found")
endif()
find_library(TRACECOUNT_CLANG_LIBRARY NAMES clang-cpp PATHS ${LLVM_LIBRARY_DIRS} NO_DEFAULT_PATH NO_CACHE)
if(NOT TRACECOUNT_CLANG_LIBRARY OR NOT EXISTS ${LLVM_INCLUDE_DIR}/clang/Driver/Driver.h)
  message(FATAL_ERROR "clang's library is needed; install libclang-${LLVM_VERSION_MAJOR}-dev and libclang-cpp${LLVM_VERSION_MAJOR}-dev")
endif()
