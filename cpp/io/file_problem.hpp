// A problem as a file states it, whatever the file's format.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/types.hpp"
#include "io/name_table.hpp"

namespace cuprox::io {

// A matrix's entries in any order. Repeated ones add up.
struct Triplets {
  Indices rows;
  Indices columns;
  Vector values;

  void add(Index row, Index column, double value) {
    if (value == 0) return;
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  }
};

// The names are views of the file's text, which must outlive them.
struct FileProblem {
  NameTable row_names;
  NameTable column_names;
  Vector c, l, u, lb, ub;
  Triplets A;
  Triplets P;  // both triangles
  double offset = 0;
  bool maximize = false;
  std::vector<std::string> warnings;  // what was read, but may be a slip

  // The column of this name, which is added, with no cost and x >= 0, if it is new.
  Index column(std::string_view name) {
    const auto [j, is_new] = column_names.insert(name);
    if (is_new) {
      c.push_back(0);
      lb.push_back(0);
      ub.push_back(kInf);
    }
    return j;
  }
};

}  // namespace cuprox::io
