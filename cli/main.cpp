#include "cli/app.hpp"

int main(int argc, char** argv) { return tracecount::cli::run_app(TRACECOUNT_PROGRAM, argc, argv); }
