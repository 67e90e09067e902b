# A helper program, so that LLVM costs the main one neither start-up time nor memory.
find_program(TRACECOUNT_LLVM_CONFIG NAMES llvm-config-14 llvm-config llvm-config-15 llvm-config-16
             llvm-config-17 llvm-config-18 llvm-config-19)
if(TRACECOUNT_LLVM_CONFIG AND NOT LLVM_DIR)
  execute_process(COMMAND ${TRACECOUNT_LLVM_CONFIG} --cmakedir OUTPUT_VARIABLE llvm_hint OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
find_package(LLVM REQUIRED CONFIG HINTS ${llvm_hint})
if(LLVM_VERSION_MAJOR LESS 14)
  message(FATAL_ERROR "LLVM 14 or newer is needed, and ${LLVM_PACKAGE_VERSION} was found")
endif()
set(TRACECOUNT_CLANG_PACKAGE clang-${LLVM_VERSION_MAJOR} CACHE INTERNAL "")

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS genmc.h)
file(READ genmc.h genmc_header)
file(CONFIGURE OUTPUT genmc_header.inc CONTENT "R\"header(@genmc_header@)header\"" @ONLY)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(tracecount-c ${sources})
tracecount_configure(tracecount-c)
target_include_directories(tracecount-c SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS} ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(tracecount-c PRIVATE TRACECOUNT_LLVM_BIN="${LLVM_TOOLS_BINARY_DIR}")
target_link_libraries(tracecount-c PRIVATE tracecount::core fmt::fmt LLVM)
set_target_properties(tracecount-c PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/tracecount)
install(TARGETS tracecount-c DESTINATION libexec/tracecount)
