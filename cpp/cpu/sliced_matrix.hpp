// A layout for products with short rows: sliced ELLPACK, with tails for rows that stick out.
//
// A slice is kHeight consecutive rows, one to a vector lane, and a step holds one entry of each.
// So the product needs no loop for each row and no horizontal sum. What a long row has beyond the
// slice's width follows as its tail, whose steps hold kHeight entries of that one row:
//
//   row 0:  a b c . . . . . . .        steps:  a k n r | b l o s | c m p 0 | d e f g | h i 0 0
//   row 1:  k l m d e f g h i                  \__________ slice _________/ \_ row 1's tail _/
//   row 2:  n o p
//   row 3:  r s
//
// The product is bound by memory, so columns take 16 bits where they fit, values take 8 bits where
// all are small integers, and a dense matrix has no columns at all.
#pragma once

#include <cstdint>
#include <variant>

#include "base/matrix.hpp"
#include "cpu/aligned.hpp"

namespace cuprox::cpu {

// An order of the rows in which neighbours have like lengths, so that slices need little padding.
Indices order_by_length(const Indices& lengths);

template <class T>
class SlicedMatrix {
 public:
  static constexpr Index kHeight = kCacheLine / sizeof(T);

  struct Run {
    Index steps;
    Index lane;  // the row, within its slice, that a tail belongs to
  };
  struct Slice {
    Count first_step;
    Index steps;
    Index first_tail;
  };

  SlicedMatrix() = default;
  // Row k is A's row row_order[k], and A's column j becomes column_rank[j]. Empty means as it is.
  SlicedMatrix(const Matrix& A, const Indices& row_order, const Indices& column_rank, int threads);

  Index rows() const { return rows_; }
  Count bytes() const;  // that a product reads from the matrix

  // Threads share the rows in parts of equal work. Each part begins at a slice.
  int parts() const { return length(part_start_) - 1; }
  Index first_row(int part) const { return part_start_[part]; }

  // sums[k] = (Ax)[first + k] up to row `last`, rounded up to a slice; `first` begins a slice.
  void row_sums(Index first, Index last, const T* x, T* sums) const;

 private:
  Index rows_ = 0;
  Index dense_columns_ = 0;  // if not 0, `values_` holds whole rows and there are no slices
  std::vector<Slice> slices_;
  std::vector<Run> tails_;
  std::variant<AlignedVector<Index>, AlignedVector<std::uint16_t>> columns_;
  std::variant<AlignedVector<T>, AlignedVector<std::int8_t>> values_;
  Indices part_start_{0, 0};

  void plan_slices(const Indices& lengths);
  template <class Column, class Value>
  void fill(const Matrix& A, const Indices& row_order, const Indices& column_rank,
            AlignedVector<Column>& columns, AlignedVector<Value>& values) const;
  void share_rows(int threads);
};

}  // namespace cuprox::cpu
