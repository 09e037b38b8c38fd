#include "io/mps_reader.hpp"

#include <cmath>
#include <set>
#include <string>
#include <utility>

#include "io/mps_bounds.hpp"
#include "io/mps_lines.hpp"
#include "io/mps_sections.hpp"
#include "io/quadratic_terms.hpp"
#include "io/text.hpp"

namespace cuprox::io {
namespace {

// A row's name gives its index in A, or one of these.
constexpr Index kObjectiveRow = -1;
constexpr Index kIgnoredRow = -2;  // any other N row

class MpsReader {
 public:
  MpsReader(MpsLines& lines, bool relax_integrality, Watch& watch)
      : line_(lines), relax_integrality_(relax_integrality), watch_(watch) {}

  FileProblem read() &&;

 private:
  void open_section(MpsSection section);
  void close_section();
  void read_data_line();
  void finish();

  void read_sense(std::string_view word);
  void read_row();
  void read_column();
  void read_marker();
  void read_row_values(std::optional<double> MpsRow::* member);
  void read_bound();
  void read_quadratic();

  void drop_comment(int least_fields);
  void expect_fields(bool are_right, const char* form) const;
  void allow_integers() const;
  void warn(const char* message, std::string_view name);
  const BoundType& bound_type() const;
  Index row_at(int field) const;
  Index column_at(int field);
  double number_at(int field) const;
  double coefficient_at(int field) const;
  double bound_at(int field) const;
  bool has_seen(MpsSection section) const { return seen_.count(section) > 0; }

  MpsLines& line_;
  const bool relax_integrality_;
  Watch& watch_;
  FileProblem problem_;

  MpsSection section_ = MpsSection::kName;
  std::set<MpsSection> seen_;
  std::set<const char*> warned_;

  std::string_view objective_name_;
  NameTable free_rows_;  // the N rows, which are no part of A
  MpsRow objective_;
  std::vector<MpsRow> rows_;
  Indices last_column_in_row_;

  std::vector<MpsColumn> columns_;
  Index column_ = NameTable::kAbsent;  // the one that COLUMNS is listing
  bool between_integer_markers_ = false;
  std::optional<std::string_view> first_bound_set_;
  Triplets quadratic_;  // the entries of the open section
  Count quadratic_line_ = 0;
};

FileProblem MpsReader::read() && {
  bool among_data = false;
  while (line_.next()) {
    if (const auto section = section_opened_by(line_, among_data)) {
      // Notes may follow ENDATA, and so may a quadratic section, under a NAME of its own.
      if (section_ == MpsSection::kEnd && section == MpsSection::kName) continue;
      close_section();
      open_section(*section);
      among_data = has_seen(MpsSection::kRows);
    } else {
      read_data_line();
    }
  }
  if (line_.number() == 0) refuse("line 1: the file is empty");
  if (section_ != MpsSection::kEnd) line_.fail("the file ends without ENDATA; is it truncated?");
  finish();
  return std::move(problem_);
}

void MpsReader::open_section(MpsSection section) {
  const bool is_repeat = !seen_.insert(section).second;
  const bool has_argument = line_.size() > 1;
  const auto expect_earlier = [&](MpsSection earlier, const char* keyword) {
    if (!has_seen(earlier)) line_.fail("expected ", keyword, " before ", line_[0]);
  };
  section_ = section;
  switch (section) {
    case MpsSection::kName:
      return;
    case MpsSection::kSense:
      if (has_argument) read_sense(line_[1]);
      return;
    case MpsSection::kObjectiveName:
      if (has_seen(MpsSection::kRows)) line_.fail("OBJNAME must come before ROWS");
      if (has_argument) objective_name_ = line_[1];
      return;
    case MpsSection::kRows:
      if (is_repeat) line_.fail("a second ROWS section; a file holds one problem");
      return;
    case MpsSection::kColumns:
      return expect_earlier(MpsSection::kRows, "ROWS");
    case MpsSection::kQuadraticTriangle:
    case MpsSection::kQuadraticMatrix:
    case MpsSection::kQuadraticEither:
      if (has_argument && row_at(1) != kObjectiveRow) {
        line_.fail(line_[0], " of row ", quote(line_[1]), ": quadratic rows are not supported");
      }
      if (quadratic_line_ > 0)
        line_.fail("line ", quadratic_line_, " gave the quadratic objective already");
      quadratic_line_ = line_.number();
      [[fallthrough]];
    default:
      return expect_earlier(MpsSection::kColumns, "COLUMNS");
  }
}

void MpsReader::close_section() {
  if (section_ == MpsSection::kRows && !objective_name_.empty() &&
      !free_rows_.contains(objective_name_)) {
    line_.fail("OBJNAME gave ", quote(objective_name_), ", but ROWS has no N row of that name");
  }
  if (quadratic_.values.empty()) return;
  const Triplets Q = std::exchange(quadratic_, {});
  bool is_triangle = section_ == MpsSection::kQuadraticTriangle;
  if (const auto k = is_triangle ? std::nullopt : find_asymmetry(Q, watch_)) {
    if (section_ == MpsSection::kQuadraticMatrix) {
      refuse("line ", quadratic_line_, ": the matrix is not symmetric in ",
             quote(problem_.column_names[Q.rows[*k]]), " and ",
             quote(problem_.column_names[Q.columns[*k]]), "; one triangle belongs under QUADOBJ");
    }
    is_triangle = true;
  }
  add_mirrored(Q, is_triangle ? 1 : 0.5, problem_.P);
}

void MpsReader::read_data_line() {
  switch (section_) {
    case MpsSection::kName:
      line_.fail("expected an MPS section such as NAME or ROWS, found ", quote(line_[0]));
    case MpsSection::kSense:
      drop_comment(1);
      expect_fields(line_.size() == 1, "MIN or MAX");
      return read_sense(line_[0]);
    case MpsSection::kObjectiveName:
      expect_fields(line_.size() == 1, "the name of a row");
      objective_name_ = line_[0];
      return;
    case MpsSection::kRows:
      return read_row();
    case MpsSection::kColumns:
      return read_column();
    case MpsSection::kRhs:
      return read_row_values(&MpsRow::rhs);
    case MpsSection::kRanges:
      return read_row_values(&MpsRow::range);
    case MpsSection::kBounds:
      return read_bound();
    case MpsSection::kQuadraticTriangle:
    case MpsSection::kQuadraticMatrix:
    case MpsSection::kQuadraticEither:
      return read_quadratic();
    case MpsSection::kEnd:
      return;
  }
}

void MpsReader::finish() {
  if (objective_.rhs) problem_.offset = 0 - *objective_.rhs;  // not -0
  for (const MpsRow& row : rows_) {
    const auto [lower, upper] = row.bounds();
    problem_.l.push_back(lower);
    problem_.u.push_back(upper);
  }
  for (Index j = 0; j < length(columns_); ++j) {
    columns_[j].apply_defaults(problem_.lb[j], problem_.ub[j]);
  }
}

void MpsReader::read_sense(std::string_view word) {
  const auto is_among = [&](auto... keywords) { return (is_keyword(word, keywords) || ...); };
  problem_.maximize = is_among("MAX", "MAXIMIZE", "MAXIMISE");
  if (!problem_.maximize && !is_among("MIN", "MINIMIZE", "MINIMISE")) {
    line_.fail("expected MIN or MAX, found ", quote(word));
  }
}

void MpsReader::read_row() {
  drop_comment(2);
  expect_fields(line_.size() == 2, "a row's type and name");
  const std::string_view type = line_[0], name = line_[1];
  const bool is_free = is_keyword(type, "N");
  NameTable& names = is_free ? free_rows_ : problem_.row_names;
  const NameTable& other_names = is_free ? problem_.row_names : free_rows_;
  if (!names.insert(name).second || other_names.contains(name)) {
    line_.fail("a second row named ", quote(name));
  }
  if (is_free) {
    if (objective_name_.empty()) objective_name_ = name;
    return;
  }
  MpsRow& row = rows_.emplace_back();
  last_column_in_row_.push_back(NameTable::kAbsent);
  if (is_keyword(type, "L")) {
    row.type = RowType::kAtMost;
  } else if (is_keyword(type, "G")) {
    row.type = RowType::kAtLeast;
  } else if (!is_keyword(type, "E")) {
    line_.fail("expected a row type (N, E, L or G), found ", quote(type));
  }
}

void MpsReader::read_column() {
  drop_comment(3);
  if (line_.size() >= 3 && is_keyword(line_[line_.size() - 2], "'MARKER'")) return read_marker();
  // In the fixed layout, a line with no name carries on with the column above.
  const bool carries_on = line_.layout() == MpsLayout::kFixed && column_ != NameTable::kAbsent &&
                          (line_.size() == 2 || line_.size() == 4);
  if (!carries_on) {
    expect_fields(line_.size() == 3 || line_.size() == 5,
                  "a column, then one or two rows with values");
    if (column_ == NameTable::kAbsent || line_[0] != problem_.column_names[column_]) {
      column_ = column_at(0);
      if (between_integer_markers_) allow_integers();
      columns_[column_].is_marked_integer |= between_integer_markers_;
    }
  }
  for (int field = carries_on ? 0 : 1; field < line_.size(); field += 2) {
    const Index i = row_at(field);
    if (i == kIgnoredRow) continue;
    const double value = coefficient_at(field + 1);
    bool is_repeat = false;
    if (i == kObjectiveRow) {
      is_repeat = problem_.c[column_] != 0;
      problem_.c[column_] += value;
    } else {
      is_repeat = std::exchange(last_column_in_row_[i], column_) == column_;
      problem_.A.add(i, column_, value);
    }
    if (is_repeat) warn("added up a column's repeated entries in row ", line_[field]);
  }
}

void MpsReader::read_marker() {
  const std::string_view marker = line_[line_.size() - 1];
  if (is_keyword(marker, "'SOSORG'")) line_.fail("special ordered sets (SOS) are not supported");
  between_integer_markers_ = is_keyword(marker, "'INTORG'");
  if (!between_integer_markers_ && !is_keyword(marker, "'INTEND'")) {
    line_.fail("expected the marker 'INTORG' or 'INTEND', found ", quote(marker));
  }
}

void MpsReader::read_row_values(std::optional<double> MpsRow::* member) {
  drop_comment(2);
  expect_fields(line_.size() >= 2 && line_.size() <= 5,
                "a set's name, then one or two rows with values");
  const bool names_set = line_.size() % 2 == 1;
  for (int field = names_set ? 1 : 0; field < line_.size(); field += 2) {
    const Index i = row_at(field);
    const double value = i == kObjectiveRow ? coefficient_at(field + 1) : bound_at(field + 1);
    if (i == kIgnoredRow) continue;
    MpsRow& row = i == kObjectiveRow ? objective_ : rows_[i];
    std::optional<double>& given = row.*member;
    if (!given) given = value;
    if (given != value) warn("kept the first of several values for row ", line_[field]);
  }
}

void MpsReader::read_bound() {
  drop_comment(2);
  const char* const form = "a bound's type, set, column and value";
  expect_fields(line_.size() >= 2 && line_.size() <= 4, form);
  const BoundType& type = bound_type();
  if (type.is_integer) allow_integers();
  if (type.needs_value()) expect_fields(line_.size() >= 3, form);

  // The set's name may be missing, and a type that needs no value may still be given one.
  const NameTable& names = problem_.column_names;
  const bool has_value = type.needs_value() || line_.size() == 4 ||
                         (line_.size() == 3 && !names.contains(line_[2]) &&
                          names.contains(line_[1]) && parse_number(line_[2]));
  const double value = has_value ? bound_at(line_.size() - 1) : 0;
  const int field = line_.size() - (has_value ? 2 : 1);
  const Index columns_before = names.size();
  const Index j = column_at(field);
  if (j == columns_before) warn("added a column that COLUMNS does not list: ", line_[field]);

  const std::string_view set = field == 2 ? line_[1] : "";
  if (!first_bound_set_) first_bound_set_ = set;
  if (set != first_bound_set_ && columns_[j].is_overridden_by(type)) {
    return warn("kept the first of several sets of bounds for column ", line_[field]);
  }
  columns_[j].apply(type, value, problem_.lb[j], problem_.ub[j]);
}

void MpsReader::read_quadratic() {
  drop_comment(3);
  expect_fields(line_.size() == 3 || line_.size() == 5, "two columns and a value");
  const Index j = column_at(0);
  for (int field = 1; field < line_.size(); field += 2) {
    quadratic_.add(column_at(field), j, coefficient_at(field + 1));
  }
}

// After the fields that a line needs, `$` or `*` starts a comment, unless it starts a known name.
void MpsReader::drop_comment(int least_fields) {
  for (int field = least_fields; field < line_.size(); ++field) {
    const std::string_view word = line_[field];
    if (word.front() != '$' && word.front() != '*') continue;
    if (free_rows_.contains(word) || problem_.row_names.contains(word)) continue;
    if (!problem_.column_names.contains(word)) line_.keep_first(field);
  }
}

void MpsReader::expect_fields(bool are_right, const char* form) const {
  if (are_right) return;
  if (line_.size() == 1 && !line_.is_indented()) line_.fail("unknown section ", quote(line_[0]));
  std::string found(line_[0]);
  for (int field = 1; field < line_.size(); ++field) found.append(" ").append(line_[field]);
  line_.fail("expected ", form, ", found ", quote(found));
}

void MpsReader::allow_integers() const {
  if (relax_integrality_) return;
  line_.fail(
      "integer variables are not supported; to treat them as continuous, pass "
      "relax_integrality=True (--relax on the command line)");
}

// Once for each message: a writer's habit may repeat on a million lines.
void MpsReader::warn(const char* message, std::string_view name) {
  if (!warned_.insert(message).second) return;
  problem_.warnings.push_back("line " + std::to_string(line_.number()) + ": " + message +
                              quote(name));
}

const BoundType& MpsReader::bound_type() const {
  for (const BoundType& type : kBoundTypes) {
    if (is_keyword(line_[0], type.keyword)) return type;
  }
  if (is_keyword(line_[0], "SC") || is_keyword(line_[0], "SI")) {
    line_.fail("semi-continuous variables (bound type ", line_[0], ") are not supported");
  }
  line_.fail("unknown bound type ", quote(line_[0]));
}

Index MpsReader::row_at(int field) const {
  const std::string_view name = line_[field];
  if (name == objective_name_) return kObjectiveRow;
  const Index i = problem_.row_names.find(name);
  if (i != NameTable::kAbsent) return i;
  if (!free_rows_.contains(name)) line_.fail("ROWS has no row named ", quote(name));
  return kIgnoredRow;
}

Index MpsReader::column_at(int field) {
  const Index j = problem_.column(line_[field]);
  if (j == length(columns_)) columns_.emplace_back();
  return j;
}

double MpsReader::number_at(int field) const {
  const std::string_view word = line_[field];
  if (const auto value = parse_number(word)) return *value;
  const bool has_comma = word.find(',') != std::string_view::npos;
  line_.fail("expected a number, found ", quote(word),
             has_comma ? "; write it with a decimal point and no commas" : "");
}

double MpsReader::coefficient_at(int field) const {
  const double value = number_at(field);
  if (std::isinf(value)) line_.fail("the coefficient ", quote(line_[field]), " is infinite");
  return value;
}

double MpsReader::bound_at(int field) const {
  const double value = number_at(field);
  return std::abs(value) >= kInfiniteBound ? std::copysign(kInf, value) : value;
}

}  // namespace

// A file does not declare its layout. The free one reads all but names with spaces, so it goes
// first; if both fail, the one that got further has found the real fault.
FileProblem read_mps(std::string_view text, bool relax_integrality, Watch& watch) {
  std::string fault;
  Count fault_line = -1;
  for (MpsLayout layout : {MpsLayout::kFree, MpsLayout::kFixed}) {
    MpsLines lines(text, layout, watch);
    try {
      return MpsReader(lines, relax_integrality, watch).read();
    } catch (const InvalidInput& error) {
      if (lines.number() <= fault_line) continue;
      fault = error.what();
      fault_line = lines.number();
    }
  }
  throw InvalidInput(fault);
}

}  // namespace cuprox::io
