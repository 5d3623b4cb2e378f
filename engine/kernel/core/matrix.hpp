// Sparse rows, alone and stored end to end.
#pragma once

#include <algorithm>

#include "field.hpp"

struct Entry {
    u32 index;
    Value value;
};
using SparseRow = std::vector<Entry>;

struct RowView {
    RowView(const Entry* from, const Entry* to) : first(from), last(to) {}
    RowView(const SparseRow& row) : first(row.data()), last(row.data() + row.size()) {}

    const Entry* begin() const { return first; }
    const Entry* end() const { return last; }
    size_t size() const { return size_t(last - first); }

    const Entry *first, *last;
};

class Matrix {
public:
    void add(u32 column, Value value) { entries_.push_back({column, value}); }
    void close_row() { starts_.push_back(entries_.size()); }
    u32 rows() const { return u32(starts_.size() - 1); }
    RowView operator[](u32 row) const { return {entries_.data() + starts_[row], entries_.data() + starts_[row + 1]}; }

    void renumber(const std::vector<u32>& new_column) {
        for (Entry& entry : entries_) entry.index = new_column[entry.index];
    }

    // Column 0 is the highest integral. Rows with the same leading column go by their `length`.
    template <class Length>
    void sort_lowest_first(std::vector<u32>& rows, Length length) const {
        std::vector<std::pair<u64, u32>> keyed;
        keyed.reserve(rows.size());
        for (u32 row : rows) {
            u32 lead = ~0u;
            for (const Entry& entry : (*this)[row]) lead = std::min(lead, entry.index);
            keyed.emplace_back(u64(~lead) << 32 | u64(length(row)), row);
        }
        std::sort(keyed.begin(), keyed.end());
        for (size_t k = 0; k < rows.size(); ++k) rows[k] = keyed[k].second;
    }

private:
    SparseRow entries_;
    std::vector<size_t> starts_{0};
};

inline std::vector<u32> inverse_permutation(const std::vector<u32>& permutation) {
    std::vector<u32> inverse(permutation.size());
    for (u32 k = 0; k < permutation.size(); ++k) inverse[permutation[k]] = k;
    return inverse;
}
