#include "dependence.hpp"

#include <map>
#include <queue>

namespace {

// What one column demands of the weights. Its entries rise in their index, which is a row.
struct Condition {
    u32 column;
    SparseRow entries;
    u64 work = 0;  // the products that it has cost so far
};

SparseRow plus_multiple(const Field& field, const SparseRow& a, Value factor, const SparseRow& b) {
    SparseRow sum;
    sum.reserve(a.size() + b.size());
    auto next = a.begin();
    for (const Entry& entry : b) {
        for (; next != a.end() && next->index < entry.index; ++next) sum.push_back(*next);
        Value value = field.times(factor, entry.value);
        if (next != a.end() && next->index == entry.index) value = field.plus(value, next++->value);
        if (value) sum.push_back({entry.index, value});
    }
    sum.insert(sum.end(), next, a.end());
    return sum;
}

// Markowitz's order, as pairs of a row and a column. There are far more columns than needed, so short ones are plenty.
std::vector<std::pair<u32, u32>> sparse_pivots(const Field& field, const std::vector<RowView>& rows) {
    std::map<u32, SparseRow> columns;
    for (u32 r = 0; r < rows.size(); ++r)
        for (const Entry& entry : rows[r]) columns[entry.index].push_back({r, entry.value});
    std::vector<Condition> conditions;
    std::vector<std::vector<u32>> users(rows.size());
    using Ranked = std::pair<u64, u32>;
    std::priority_queue<Ranked, std::vector<Ranked>, std::greater<>> shortest;
    auto rank = [&](u32 c) { return Ranked(conditions[c].entries.size() << 32 | conditions[c].work, c); };
    for (auto& [column, entries] : columns) {
        u32 c = u32(conditions.size());
        for (const Entry& entry : entries) users[entry.index].push_back(c);
        conditions.push_back({column, std::move(entries)});
        shortest.push(rank(c));
    }
    std::vector<u32> count;
    for (const auto& own : users) count.push_back(u32(own.size()));

    std::vector<std::pair<u32, u32>> pivots;
    while (!shortest.empty() && pivots.size() + 1 < rows.size()) {
        field.poll();
        Ranked top = shortest.top();
        shortest.pop();
        if (top != rank(top.second) || conditions[top.second].entries.empty()) continue;
        const SparseRow chosen = std::exchange(conditions[top.second].entries, {});
        for (const Entry& entry : chosen) --count[entry.index];
        const Entry pivot = *std::min_element(chosen.begin(), chosen.end(), [&](const Entry& a, const Entry& b) {
            return count[a.index] < count[b.index];
        });
        pivots.emplace_back(pivot.index, conditions[top.second].column);
        Value scale = field.negative(field.inverse(pivot.value));
        for (u32 c : std::exchange(users[pivot.index], {})) {
            SparseRow& entries = conditions[c].entries;
            auto find = [&](u32 row) {
                auto at = std::partition_point(entries.begin(), entries.end(), [&](Entry e) { return e.index < row; });
                return at != entries.end() && at->index == row ? at->value : 0;
            };
            Value value = find(pivot.index);
            if (!value) continue;
            for (const Entry& entry : chosen)
                if (!find(entry.index)) users[entry.index].push_back(c);
            for (const Entry& entry : entries) --count[entry.index];
            entries = plus_multiple(field, entries, field.times(value, scale), chosen);
            for (const Entry& entry : entries) ++count[entry.index];
            conditions[c].work += chosen.size();
            shortest.push(rank(c));
        }
    }
    return pivots;
}

}  // namespace

std::vector<Value> dependence_of(const Field& field, const std::vector<RowView>& rows) {
    std::vector<u32> order;
    std::vector<bool> is_pivot(rows.size());
    std::map<u32, u32> place;
    for (auto [row, column] : sparse_pivots(field.unrecorded(), rows)) {
        place.emplace(column, u32(order.size()));
        order.push_back(row);
        is_pivot[row] = true;
    }
    order.push_back(u32(std::find(is_pivot.begin(), is_pivot.end(), false) - is_pivot.begin()));
    if (order.size() != rows.size()) throw std::logic_error("the rows have several dependences");

    Elimination elimination(field);
    elimination.grow(rows.size());
    for (u32 r : order) {
        SparseRow row;
        for (const Entry& entry : rows[r])
            if (auto found = place.find(entry.index); found != place.end()) row.push_back({found->second, entry.value});
        elimination.insert(row, r);
    }
    std::vector<Value> weights(rows.size());
    for (const Entry& weight : elimination.last_combination()) weights[weight.index] = weight.value;
    Value scale = field.inverse(weights.back());
    for (Value& weight : weights) weight = field.multiply(weight, scale);
    return weights;
}
