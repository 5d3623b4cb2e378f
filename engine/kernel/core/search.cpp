#include "search.hpp"

namespace {

bool is_at_or_above(const Order& order, const Term& term, const Point& offset, std::pair<int, int> grade) {
    std::pair<int, int> total{grade.first + term.dots, grade.second + term.rank}, level{0, 0};
    return total != level ? total > level : !order.breaks_tie_above(Point(), offset + term.shift);
}

size_t count_at_or_above(const Order& order, const Operator& op, const Point& offset, std::pair<int, int> grade) {
    auto above = [&](const Term& term) { return is_at_or_above(order, term, offset, grade); };
    return size_t(std::partition_point(op.terms.begin(), op.terms.end(), above) - op.terms.begin());
}

template <class Visit>
bool visit_offsets(const Point& target, u32 movable, int up, int down, Point& offset, Visit& visit) {
    if (!movable || (!up && !down)) return visit(offset, up, down);
    int i = __builtin_ctz(movable);
    for (int step = -std::min(down, target[i]); step <= up; ++step) {
        offset[i] = std::int16_t(step);
        if (!visit_offsets(target, movable & (movable - 1), up - std::max(step, 0), down + std::min(step, 0), offset,
                           visit))
            return false;
    }
    offset[i] = 0;
    return true;
}

// A column that only one row has cannot cancel, so that row is of no use.
std::vector<u32> useful_rows(const Matrix& rows, u32 target_column) {
    std::vector<u32> count(target_column + 1), owners(target_column + 1), lonely, useful;
    std::vector<char> dropped(rows.rows());
    for (u32 r = 0; r < rows.rows(); ++r)
        for (const Entry& entry : rows[r]) ++count[entry.index], owners[entry.index] ^= r;
    for (u32 column = 0; column < target_column; ++column)
        if (count[column] == 1) lonely.push_back(column);
    while (!lonely.empty()) {
        u32 column = lonely.back(), r = owners[column];
        lonely.pop_back();
        if (count[column] != 1) continue;
        dropped[r] = 1;
        for (const Entry& entry : rows[r]) {
            owners[entry.index] ^= r;
            if (--count[entry.index] == 1 && entry.index != target_column) lonely.push_back(entry.index);
        }
    }
    for (u32 r = 0; count[target_column] && r < rows.rows(); ++r)
        if (!dropped[r] && rows[r].size()) useful.push_back(r);
    return useful;
}

}  // namespace

size_t terms_at_or_above(const Order& order, const Part& part) {
    return count_at_or_above(order, *part.op, part.offset, order.dots_and_rank(part.offset));
}

std::optional<std::vector<Part>> neighbourhood(const Sector& sector, const std::vector<OperatorPointer>& operators,
                                               const Point& target, const Reach& reach, size_t limit) {
    std::vector<Part> parts;
    size_t visited = 0;
    auto visit = [&](const Point& offset, int up_left, int down_left) {
        if (++visited % 1024 == 0) sector.field().poll();
        if ((reach.up - up_left) - (reach.down - down_left) > reach.net) return visited <= 64 * limit;
        auto [dots, rank] = sector.order.dots_and_rank(offset);
        Point seed = target + offset;
        for (const OperatorPointer& op : operators) {
            if (op->terms.empty()) continue;
            const Term& lead = op->terms[0];
            if (dots + lead.dots < 0 || dots + lead.dots > reach.dots || rank + lead.rank > reach.rank) continue;
            if (is_at_or_above(sector.order, lead, offset, {dots, rank}) && op->seeds.contains(seed))
                parts.push_back({op, offset});
        }
        return parts.size() <= limit && visited <= 64 * limit;
    };
    Point offset;
    if (!visit_offsets(target, reach.movable, reach.up, reach.down, offset, visit)) return std::nullopt;
    return parts;
}

SparseRow isolate(const Field& field, const Order& order, const std::vector<Part>& parts, const Point& target,
                  u32 symbolic) {
    const int size = order.size;
    const u32 slots = __builtin_popcount(symbolic) + 1;
    PointTable table(size, parts.size());
    table.number(Point());
    std::vector<Point> shifts(1);
    std::vector<char> stays(1, true);
    Matrix rows;
    for (size_t r = 0; r < parts.size(); ++r) {
        if (r % 1024 == 0) field.poll();
        const auto& [op, offset] = parts[r];
        Key key(offset, size);
        Point seed = target + offset;
        size_t count = terms_at_or_above(order, parts[r]);
        for (size_t t = 0; t < count; ++t) {
            const Term& term = op->terms[t];
            u32 shift = table.number(key, term.key);
            if (shift == shifts.size()) {
                shifts.push_back(offset + term.shift);
                stays.push_back(!((seed + term.shift).negative() & ~symbolic));
            }
            if (!stays[shift]) continue;
            if (Value value = op->coefficient(field, term, seed)) rows.add(shift * slots, value);
            for (u32 k = term.slopes_begin; shift && symbolic && k < term.slopes_end; ++k) {
                const Entry& slope = op->slopes[k];
                u32 slot = __builtin_popcount(symbolic >> slope.index);
                if (symbolic >> slope.index & 1) rows.add(shift * slots + slot, field.decode(slope.value));
            }
        }
        rows.close_row();
    }

    std::vector<u32> columns;
    for (u32 place : inverse_permutation(order.descending(shifts)))
        for (u32 slot = 0; slot < slots; ++slot) columns.push_back(place * slots + slot);
    rows.renumber(columns);
    const u32 target_column = columns[0];

    // Low and short equations first, so that the first success reaches no higher than it must.
    std::vector<u32> useful = useful_rows(rows, target_column);
    rows.sort_lowest_first(useful, [&](u32 row) { return parts[row].op->terms.size(); });
    Elimination elimination(field);
    elimination.grow(target_column + 1);
    for (u32 r : useful)
        if (elimination.insert(rows[r], r) == target_column) return elimination.last_combination();
    return {};
}
