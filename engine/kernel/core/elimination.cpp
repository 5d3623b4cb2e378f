#include "elimination.hpp"

#include <algorithm>

void Elimination::grow(size_t columns) {
    if (columns <= row_of_.size()) return;
    row_of_.resize(columns, NONE);
    sums_.grow(columns + 1);
    occupied_.resize(columns / 64 + 1);
}

void Elimination::clear() {
    for (const Row& row : rows_)
        if (row.pivot != NONE) row_of_[row.pivot] = NONE;
    rows_.clear();
    entries_.clear();
    steps_.clear();
}

void Elimination::reduce(RowView row) {
    field_.poll();
    if (!rows_.empty() && rows_.back().pivot == NONE) rows_.pop_back();
    steps_.resize(rows_.empty() ? 0 : rows_.back().steps_end);
    left_.clear();
    size_t word = occupied_.size(), last = 0;
    auto occupy = [bits = occupied_.data()](u32 column) { bits[column / 64] |= u64(1) << column % 64; };
    sums_.add_row(field_.one, row, occupy);
    for (const Entry& entry : row) {
        word = std::min<size_t>(word, entry.index / 64);
        last = std::max<size_t>(last, entry.index / 64);
    }
    for (; word <= last; ++word) {
        while (word < occupied_.size() && occupied_[word]) {
            u32 column = u32(64 * word + __builtin_ctzll(occupied_[word]));
            occupied_[word] &= occupied_[word] - 1;
            Value value = sums_.take(column);
            if (!value) continue;
            if (row_of_[column] == NONE) {
                left_.push_back({column, value});
                continue;
            }
            const Row& other = rows_[row_of_[column]];
            Value factor = field_.negative(value);
            steps_.push_back({row_of_[column], factor});
            if (other.entries_begin == other.entries_end) continue;
            const Entry *entry = entries_.data() + other.entries_begin, *end = entries_.data() + other.entries_end;
            last = std::max<size_t>(last, end[-1].index / 64);
            sums_.add_row(factor, {entry, end}, occupy);
        }
    }
}

SparseRow Elimination::reduced(RowView row) {
    reduce(row);
    return left_;
}

u32 Elimination::insert(RowView row, u32 label) {
    reduce(row);
    size_t steps_begin = rows_.empty() ? 0 : rows_.back().steps_end;
    Row kept{entries_.size(), entries_.size(), steps_begin, steps_.size(), field_.one, label, NONE};
    if (!left_.empty()) {
        kept.pivot = left_[0].index;
        kept.scale = field_.inverse(left_[0].value);
        for (size_t k = 1; k < left_.size(); ++k)
            entries_.push_back({left_[k].index, field_.multiply(kept.scale, left_[k].value)});
        kept.entries_end = entries_.size();
        row_of_[kept.pivot] = u32(rows_.size());
    }
    rows_.push_back(kept);
    return kept.pivot;
}

std::pair<SparseRow, SparseRow> Elimination::reduced_with_weights(RowView row) {
    reduce(row);
    for (size_t k = rows_.empty() ? 0 : rows_.back().steps_end; k < steps_.size(); ++k)
        weigh(steps_[k].index, steps_[k].value, field_.one);
    return {left_, weighed_combination()};
}

SparseRow Elimination::last_combination() {
    weigh(u32(rows_.size() - 1), field_.one, field_.one);
    return weighed_combination();
}

inline void Elimination::weigh(u32 row, Value a, Value b) {
    sums_.add(row, a, b);
    occupied_[row / 64] |= u64(1) << row % 64;
}

SparseRow Elimination::weighed_combination() {
    SparseRow combination;
    for (size_t word = (rows_.size() + 63) / 64; word-- > 0;) {
        while (occupied_[word]) {
            int bit = 63 - __builtin_clzll(occupied_[word]);
            occupied_[word] ^= u64(1) << bit;
            const Row& row = rows_[64 * word + bit];
            Value weight = field_.multiply(sums_.take(64 * word + bit), row.scale);
            if (!weight) continue;
            combination.push_back({row.label, weight});
            for (size_t k = row.steps_begin; k < row.steps_end; ++k) weigh(steps_[k].index, weight, steps_[k].value);
        }
    }
    std::reverse(combination.begin(), combination.end());
    return combination;
}
