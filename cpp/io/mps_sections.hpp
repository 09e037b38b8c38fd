// The sections of an MPS file, and the lines that open them.
#pragma once

#include <optional>

#include "io/mps_lines.hpp"

namespace cuprox::io {

enum class MpsSection {
  kName,
  kSense,
  kObjectiveName,
  kRows,
  kColumns,
  kRhs,
  kRanges,
  kBounds,
  kQuadraticTriangle,
  kQuadraticMatrix,
  kQuadraticEither,  // writers disagree on whether QSECTION lists one triangle or both
  kEnd,
};

// The section that the line opens, if any; one that is not supported is refused by name. Rows and
// columns may be named like sections, so `among_data` a keyword alone does not make a heading.
std::optional<MpsSection> section_opened_by(const MpsLines& line, bool among_data);

}  // namespace cuprox::io
