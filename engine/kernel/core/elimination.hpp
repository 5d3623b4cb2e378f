// Sparse Gaussian elimination, one row at a time. A row's pivot is its lowest column.
#pragma once

#include "accumulator.hpp"

struct Entry {
    u32 index;
    Value value;
};
using SparseRow = std::vector<Entry>;

class Elimination {
public:
    static constexpr u32 NONE = ~0u;

    explicit Elimination(const Field& field) : field_(field), sums_(field) {}

    void grow(size_t columns);
    void clear();

    // Reduce the row by the earlier ones and keep what is left. Returns its pivot, or NONE if nothing is left.
    u32 insert(const SparseRow& row, u32 label);

    // What the last row became, as a combination of the labelled rows. A pivot has coefficient 1 in it.
    SparseRow last_combination();

    // The row reduced by those inserted, without keeping it.
    SparseRow reduced(const SparseRow& row);

private:
    // scale * (inserted row + sum over steps of value * earlier row) = pivot + entries
    struct Row {
        size_t entries_begin, entries_end, steps_begin, steps_end;
        Value scale;
        u32 label, pivot;
    };

    void reduce(const SparseRow& row);

    Field field_;
    Accumulator sums_;
    std::vector<u64> occupied_;
    std::vector<u32> row_of_;
    std::vector<Row> rows_;
    SparseRow entries_, steps_, left_;
};
