// Reads MPS and QPS. docs/files.md lists the conventions.
#pragma once

#include <string_view>

#include "base/watch.hpp"
#include "io/file_problem.hpp"

namespace cuprox::io {

// `text` is UTF-8, in the free or the fixed layout. A fault throws InvalidInput, naming its line.
FileProblem read_mps(std::string_view text, bool relax_integrality, Watch& watch);

}  // namespace cuprox::io
