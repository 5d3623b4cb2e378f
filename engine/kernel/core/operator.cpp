#include "operator.hpp"

namespace {

// Sums terms by shift. Slot `size` of a shift is its constant, and the others are its slopes.
class OperatorBuilder {
public:
    OperatorBuilder(const Field& field, const Order& order, size_t expected = 32)
        : field_(field), order_(order), shifts_(order.size, expected), sums_(field) {
        used_.reserve(expected);
    }

    u32 shift(const Key& a, const Key& b) {
        u32 number = shifts_.number(a, b);
        if (number == used_.size()) {
            used_.push_back(0);
            sums_.grow(used_.capacity() * (order_.size + 1));
        }
        return number;
    }

    void add(u32 shift, int slot, Value a, Value b) {
        used_[shift] |= u64(1) << slot;
        sums_.add(size_t(shift) * (order_.size + 1) + slot, a, b);
    }

    template <class Test>
    OperatorPointer finish(Test vanishes) {
        auto op = std::make_shared<Operator>();
        std::vector<Term> terms;
        std::vector<Point> points;
        terms.reserve(shifts_.count());
        points.reserve(shifts_.count());
        for (u32 number = 0; number < shifts_.count(); ++number) {
            Term term{};
            term.slopes_begin = u32(op->slopes.size());
            for (u64 slots = used_[number]; slots; slots &= slots - 1) {
                int slot = __builtin_ctzll(slots);
                Value value = field_.encode(sums_.take(size_t(number) * (order_.size + 1) + slot));
                if (slot == order_.size) term.constant = value;
                else if (value) op->slopes.push_back({u32(slot), value});
            }
            term.slopes_end = u32(op->slopes.size());
            if (!term.constant && term.slopes_begin == term.slopes_end) continue;
            term.shift = shifts_.point(number);
            if (vanishes(term.shift)) continue;
            term.key = Key(term.shift, order_.size);
            std::tie(term.dots, term.rank) = order_.dots_and_rank(term.shift);
            term.lowered = term.shift.negative();
            terms.push_back(term);
            points.push_back(term.shift);
        }
        op->terms.reserve(terms.size());
        for (u32 k : order_.descending(points)) op->terms.push_back(terms[k]);
        return op;
    }

private:
    const Field& field_;
    const Order& order_;
    PointTable shifts_;
    Accumulator sums_;
    std::vector<u64> used_;
};

}  // namespace

void Operator::record(const Field& field, const Term& term, const Point& seed, Value value) const {
    std::vector<Product> products{{field.decode(term.constant), field.one}};
    for (u32 k = term.slopes_begin; k < term.slopes_end; ++k)
        products.emplace_back(field.decode(slopes[k].value), field.integer(seed[slopes[k].index]));
    field.tape->sum(value, products);
}

bool Sector::vanishes_without(u32 lines) const { return lines && !family->sectors.count(order.sector & ~lines); }

Sector::Sector(std::shared_ptr<Generators> generators, u32 lines, std::vector<int> priority)
    : family(std::move(generators)), order{family->size, lines, std::move(priority)} {
    const int size = order.size;
    const Field& field = family->field;
    for (size_t g = 0; g < family->action.size(); ++g) {
        OperatorBuilder builder(field, order);
        builder.add(builder.shift(Key(), Key()), size, family->divergence[g], field.one);
        for (int i = 0; i < size; ++i) {
            for (const Entry& entry : family->action[g][i]) {
                // The term is -n_i rho_j / rho_i, and -n_i is -1 - excess on a line and the excess elsewhere.
                Point shift;
                shift[i] += order.is_line(i) ? 1 : -1;
                if (int j = int(entry.index); j < size) shift[j] += order.is_line(j) ? -1 : 1;
                u32 number = builder.shift(Key(shift, size), Key());
                Value slope = order.is_line(i) ? field.negative(entry.value) : entry.value;
                builder.add(number, i, slope, field.one);
                if (order.is_line(i)) builder.add(number, size, slope, field.one);
            }
        }
        plain.push_back(builder.finish([](const Point&) { return false; }));
    }
}

OperatorPointer Sector::make_operator(const std::vector<std::pair<Point, SparseRow>>& terms, const Box& seeds) const {
    OperatorBuilder builder(field(), order);
    for (const auto& [shift, slopes] : terms) {
        u32 number = builder.shift(Key(shift, order.size), Key());
        for (const Entry& slope : slopes) {
            if (slope.index > u32(order.size)) throw std::out_of_range("a slope names no index");
            builder.add(number, int(slope.index), slope.value, field().one);
        }
    }
    OperatorPointer op = builder.finish([](const Point&) { return false; });
    op->seeds = seeds;
    return op;
}

OperatorPointer Sector::combine(const Field& field, const std::vector<Part>& parts, const SparseRow& weights,
                                const Box& seeds, bool same_dots_only) const {
    const int size = order.size;
    u32 fixed = (seeds.high - seeds.low).zero();
    Point base = seeds.low.with(seeds.high, [](int low, int high) { return low == high ? low : 0; });
    OperatorBuilder builder(field, order, 64 + 8 * weights.size());
    for (const Entry& weight : weights) {
        const auto& [op, offset] = parts[weight.index];
        Key key(offset, size);
        Point seed = base + offset;
        int dots = order.dots_and_rank(offset).first;
        for (const Term& term : op->terms) {
            if (same_dots_only && dots + term.dots < 0) break;
            if (same_dots_only && dots + term.dots > 0) continue;
            u32 number = builder.shift(key, term.key);
            if (Value value = op->coefficient(field, term, seed)) builder.add(number, size, weight.value, value);
            for (u32 k = term.slopes_begin; k < term.slopes_end; ++k)
                if (const Entry& slope = op->slopes[k]; !(fixed >> slope.index & 1))
                    builder.add(number, int(slope.index), weight.value, field.decode(slope.value));
        }
    }
    OperatorPointer sum = builder.finish([&](const Point& shift) {
        return vanishes_without((seeds.high + shift).negative() & order.sector);
    });
    sum->seeds = seeds;
    return sum;
}
