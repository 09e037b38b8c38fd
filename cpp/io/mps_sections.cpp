#include "io/mps_sections.hpp"

#include "io/text.hpp"

namespace cuprox::io {
namespace {

struct Heading {
  std::string_view keyword;
  int most_arguments;
  std::optional<MpsSection> section;
  std::string_view unsupported = {};  // what it holds, if it has no `section`
};

constexpr Heading kHeadings[] = {
    {"NAME", 0, MpsSection::kName},
    {"OBJSENSE", 1, MpsSection::kSense},
    {"OBJSENS", 1, MpsSection::kSense},
    {"OBJNAME", 1, MpsSection::kObjectiveName},
    {"ROWS", 0, MpsSection::kRows},
    {"COLUMNS", 0, MpsSection::kColumns},
    {"RHS", 0, MpsSection::kRhs},
    {"RANGES", 0, MpsSection::kRanges},
    {"BOUNDS", 0, MpsSection::kBounds},
    {"QUADOBJ", 0, MpsSection::kQuadraticTriangle},
    {"QMATRIX", 0, MpsSection::kQuadraticMatrix},
    {"QCMATRIX", 1, MpsSection::kQuadraticMatrix},
    {"QSECTION", 1, MpsSection::kQuadraticEither},
    {"ENDATA", 0, MpsSection::kEnd},
    {"SOS", 0, {}, "special ordered sets"},
    {"SETS", 0, {}, "special ordered sets (SOS)"},
    {"CSECTION", 3, {}, "cones"},
    {"INDICATORS", 0, {}, "indicator constraints"},
    {"GENCONS", 0, {}, "general constraints"},
    {"LAZYCONS", 0, {}, "lazy constraints"},
    {"DELAYEDROWS", 0, {}, "lazy constraints"},
    {"USERCUTS", 0, {}, "cuts"},
    {"MODELCUTS", 0, {}, "cuts"},
    {"PWLOBJ", 0, {}, "piecewise-linear objectives"},
    {"PWLNAM", 0, {}, "piecewise-linear constraints"},
    {"PWLCON", 0, {}, "piecewise-linear constraints"},
};

}  // namespace

std::optional<MpsSection> section_opened_by(const MpsLines& line, bool among_data) {
  const int arguments = line.size() - 1;
  if (among_data && line.is_indented() && arguments > 0) return std::nullopt;
  for (const Heading& heading : kHeadings) {
    if (!is_keyword(line[0], heading.keyword)) continue;
    if (among_data && arguments > heading.most_arguments) break;
    if (!heading.section) {
      line.fail("section ", heading.keyword, ": ", heading.unsupported, " are not supported");
    }
    return heading.section;
  }
  return std::nullopt;
}

}  // namespace cuprox::io
