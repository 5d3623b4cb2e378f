#include "plain.hpp"

#include <random>

void Probe::add(u32 sector, const Point& excess, Value value) {
    auto found = shares_.find(sector);
    Share& share =
        (found != shares_.end() ? found : shares_.emplace(sector, Share{PointTable(size_), {}}).first)->second;
    u32 number = share.integrals.number(excess);
    share.values.resize(share.integrals.count());
    share.values[number] = field_.plus(share.values[number], value);
}

Combination Probe::take(u32 sector) {
    Combination terms;
    if (auto found = shares_.find(sector); found != shares_.end())
        for (u32 k = 0; k < found->second.values.size(); ++k)
            if (Value value = found->second.values[k]) terms.emplace_back(found->second.integrals.point(k), value);
    shares_.erase(sector);
    return terms;
}

PlainSystem::PlainSystem(const Sector& sector, const std::vector<Point>& seeds, const std::vector<Point>& masters)
    : sector_(sector), field_(sector.field().unrecorded()), operators_(sector.plain), seeds_(seeds),
      masters_(masters), table_(sector.order.size, 4 * seeds.size()), elimination_(field_) {
    for (const Point& master : masters) table_.number(master);
    Matrix matrix;
    for (const Point& seed : seeds) {
        field_.poll();
        Key key(seed, size());
        u32 zero = seed.zero();
        for (const OperatorPointer& op : operators_) {
            for (const Term& term : op->terms) {
                if (term.lowered & zero) continue;
                if (Value value = op->coefficient(field_, term, seed))
                    if (u32 node = table_.number(key, term.key); node >= masters.size()) matrix.add(node, value);
            }
            matrix.close_row();
        }
    }
    node_ = sector.order.descending(table_.points());
    column_of_ = inverse_permutation(node_);
    matrix.renumber(column_of_);

    elimination_.grow(node_.size() + 1);
    Accumulator sum(field_);
    sum.grow(node_.size());
    std::mt19937_64 random(sector.order.sector);
    for (u32 next = 0; next < matrix.rows();) {
        std::vector<u32> rows;
        for (; next < matrix.rows() && seeds[next / operators_.size()].total() == int(spare_sums_.size()); ++next)
            rows.push_back(next);
        matrix.sort_lowest_first(rows, [&](u32 row) { return matrix[row].size(); });
        SparseRow& weights = spare_weights_.emplace_back();
        for (u32 row : rows) {
            if (elimination_.insert(matrix[row], row) != Elimination::NONE) continue;
            weights.push_back({row, random() % field_.prime});
            for (const Entry& entry : matrix[row]) sum.add(entry.index, entry.value, weights.back().value);
        }
        spare_sums_.push_back(sum.take_all());
    }
}

std::vector<Point> PlainSystem::unsolved(int total) const {
    std::vector<Point> points;
    for (const Point& seed : seeds_) {
        if (seed.total() > total) continue;
        u32 node = table_.find(seed);
        if (node == PointTable::ABSENT || (node >= masters_.size() && !elimination_.is_pivot(column_of_[node])))
            points.push_back(seed);
    }
    return points;
}

Combination PlainSystem::absorb(Probe& probe, size_t spare) {
    const u32 lines = sector_.order.sector;
    Combination rest;
    SparseRow row, weights;
    for (size_t total = 0; total < std::min(spare, spare_sums_.size()); ++total) {
        row.insert(row.end(), spare_sums_[total].begin(), spare_sums_[total].end());
        weights.insert(weights.end(), spare_weights_[total].begin(), spare_weights_[total].end());
    }
    for (const auto& [point, value] : probe.take(lines)) {
        if (u32 node = table_.find(point); node == PointTable::ABSENT) rest.emplace_back(point, value);
        else row.push_back({column_of_[node], value});
    }
    auto [left, subtracted] = elimination_.reduced_with_weights(row);
    weights.insert(weights.end(), subtracted.begin(), subtracted.end());

    // The terms that the elimination did not see: the masters, and those in lower sectors.
    PointTable outside(size());
    for (const Point& master : masters_) outside.number(master);
    Accumulator sums(field_);
    sums.grow(masters_.size());
    for (const Entry& weight : weights) {
        const Point& seed = seeds_[weight.index / operators_.size()];
        const Operator& op = *operators_[weight.index % operators_.size()];
        Key key(seed, size());
        u32 zero = seed.zero();
        for (const Term& term : op.terms) {
            if (term.lowered & zero & ~lines) continue;
            u32 number = term.lowered & zero ? outside.number(key, term.key) : outside.find(key, term.key);
            if (number == PointTable::ABSENT) continue;
            sums.grow(outside.count());
            sums.add(number, weight.value, op.coefficient(field_, term, seed));
        }
    }
    for (const Entry& entry : left) {
        if (u32 node = node_[entry.index]; node < masters_.size()) sums.add(node, entry.value, field_.one);
        else rest.emplace_back(table_.point(node), entry.value);
    }
    for (u32 number = 0; number < outside.count(); ++number) {
        Point point = outside.point(number);
        u32 crossed = point.negative();
        Value value = sums.take(number);
        if (!value || sector_.vanishes_without(crossed)) continue;
        if (crossed) probe.add(lines ^ crossed, point.across(), value);
        else rest.emplace_back(point, value);
    }
    return rest;
}
