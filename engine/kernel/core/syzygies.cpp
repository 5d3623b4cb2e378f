#include "syzygies.hpp"

#include "dependence.hpp"

CutSpan::CutSpan(const Sector& sector)
    : order_(sector.order), components_(order_.size + 1), monomials_(order_.size),
      elimination_(sector.field().unrecorded()) {}

void CutSpan::raise_degree() {
    std::vector<std::vector<u32>> times(order_.size);
    const u32 count = monomials_.count();
    for (int i = 0; i < order_.size; ++i) {
        if (order_.is_line(i)) continue;
        Key variable = Key::unit(i);
        for (u32 m = 0; m < count; ++m) times[i].push_back(column(Key(monomials_.point(m), order_.size), variable, 0));
    }
    for (const Multiple& multiple : std::exchange(highest_, {})) {
        for (int i = multiple.last_variable; i < order_.size; ++i) {
            if (order_.is_line(i)) continue;
            SparseRow vector = multiple.vector;
            for (Entry& entry : vector) entry.index = times[i][entry.index / components_] + entry.index % components_;
            eliminate(vector);
            highest_.push_back({std::move(vector), i});
        }
    }
}

bool CutSpan::insert(SparseRow vector) {
    if (!eliminate(vector)) return false;
    highest_.push_back({std::move(vector), 0});
    return true;
}

bool CutSpan::eliminate(const SparseRow& vector) {
    elimination_.grow(size_t(monomials_.count()) * components_);
    return !vector.empty() && elimination_.insert(vector, 0) != Elimination::NONE;
}

Syzygies::Syzygies(const Sector& sector, const std::vector<Point>& monomials, u32 dotted)
    : sector_(sector), dotted_(dotted) {
    const int size = sector.order.size;
    const u32 lines = sector.order.sector;
    const auto& action = sector.family->action;

    // A monomial that cancels enough undotted lines leaves a zero sector, so it is zero here. On a cut, this sets
    // the cut propagators to zero. Column (product, i) is the coefficient of a monomial in the constraint of line i.
    PointTable products(size);
    std::vector<char> product_vanishes;
    auto vanishes = [&](u32 support) { return sector.vanishes_without(support & lines & ~dotted); };
    for (const Point& monomial : monomials) {
        if (vanishes(monomial.positive())) continue;
        monomials_.push_back(monomial);
        products.number(monomial);
        product_vanishes.push_back(false);
    }
    std::vector<u32> times;  // [monomial][propagator or constant], as a product's number
    for (const Point& monomial : monomials_) {
        Key key(monomial, size);
        for (int j = 0; j <= size; ++j) {
            times.push_back(products.number(key, j < size ? Key::unit(j) : Key()));
            if (times.back() == product_vanishes.size())
                product_vanishes.push_back(vanishes(monomial.positive() | 1u << j));
        }
    }
    // Higher products get lower columns and so become the pivots, which keeps the system nearly triangular.
    const u32 columns = products.count() * size;
    Elimination elimination(sector.field().unrecorded());
    elimination.grow(columns);

    // A multiple of the leading monomial of a solution can only give a multiple of that solution.
    std::vector<char> redundant(products.count() * action.size());
    for (u32 m = 0; m < monomials_.size(); ++m) {
        const u32* product = &times[m * (size + 1)];
        for (u32 g = 0; g < action.size(); ++g) {
            if (!redundant[m * action.size() + g]) {
                for (u32 open = lines & ~monomials_[m].positive(); open; open &= open - 1) {
                    u32 i = __builtin_ctz(open);
                    for (const Entry& entry : action[g][i])
                        if (entry.index != i && !product_vanishes[product[entry.index]])
                            constraints_.add(columns - 1 - (product[entry.index] * size + i), entry.value);
                }
                constraints_.close_row();
                u32 number = u32(unknowns_.size());
                unknowns_.push_back({g, m});
                if (elimination.insert(constraints_[number], number) != Elimination::NONE) continue;
                solutions_.push_back(elimination.last_combination());
            }
            for (int j = 0; j < size; ++j) redundant[product[j] * action.size() + g] = true;
        }
    }
    std::stable_sort(solutions_.begin(), solutions_.end(),
                     [](const SparseRow& a, const SparseRow& b) { return a.size() < b.size(); });
}

// Component k is G(rho_k) for a numerator and f_k for a dotted line. The last is the divergence less its Leibniz part.
SparseRow Syzygies::on_maximal_cut(CutSpan& span, const Unknown& unknown) const {
    const Order& order = sector_.order;
    const Field& field = sector_.field();
    const auto& action = sector_.family->action[unknown.generator];
    const Point& monomial = monomials_[unknown.monomial];
    const u32 size = order.size;
    SparseRow vector;
    auto add_action = [&](const Key& key, int k) {
        for (const auto& [j, value] : action[k])
            if (j == size || !order.is_line(j))
                vector.push_back({span.column(key, j == size ? Key() : Key::unit(j), k), value});
    };
    if (u32 lines = monomial.positive() & order.sector) {
        int i = __builtin_ctz(lines);
        Point quotient = monomial;
        --quotient[i];
        if (dotted_ >> i & 1 && !(quotient.positive() & order.sector)) add_action(Key(quotient, size), i);
        return vector;
    }
    Key key(monomial, size);
    vector.push_back({span.column(key, Key(), size), sector_.family->divergence[unknown.generator]});
    for (u32 k = 0; k < size; ++k) {
        if (!order.is_line(k)) add_action(key, k);
        for (const auto& [j, value] : action[k]) {
            if (j != k) continue;
            vector.push_back({span.column(key, Key(), size), field.negative(value)});
            if (dotted_ >> k & 1) vector.push_back({span.column(key, Key(), k), value});
        }
    }
    return vector;
}

std::vector<OperatorPointer> Syzygies::new_operators(CutSpan& span, int degree) const {
    std::vector<SparseRow> parts;
    u32 columns = 0;
    for (const Unknown& unknown : unknowns_) {
        parts.push_back(on_maximal_cut(span, unknown));
        for (const Entry& entry : parts.back()) columns = std::max(columns, entry.index + 1);
    }
    Accumulator sums(sector_.field().unrecorded());
    sums.grow(columns);
    std::vector<OperatorPointer> operators;
    for (const SparseRow& solution : solutions_) {
        if (monomials_[unknowns_[solution.back().index].monomial].total() != degree) continue;
        for (const Entry& weight : solution)
            for (const Entry& entry : parts[weight.index]) sums.add(entry.index, weight.value, entry.value);
        if (span.insert(sums.take_all())) operators.push_back(operator_of(solution));
    }
    return operators;
}

OperatorPointer Syzygies::operator_of(SparseRow weights) const {
    const Field& field = sector_.field();
    if (field.tape) {  // solve again, with only the unknowns that this solution needs
        std::vector<RowView> rows;
        for (const Entry& weight : weights) rows.push_back(constraints_[weight.index]);
        std::vector<Value> values = dependence_of(field, rows);
        for (size_t k = 0; k < weights.size(); ++k) weights[k].value = values[k];
    }
    std::vector<Part> parts;
    for (Entry& weight : weights) {
        const auto [generator, monomial] = unknowns_[std::exchange(weight.index, u32(parts.size()))];
        parts.push_back({sector_.plain[generator], monomials_[monomial]});
        for (u32 lines = sector_.order.sector; lines; lines &= lines - 1)
            parts.back().offset[__builtin_ctz(lines)] *= -1;
    }
    Box seeds;
    for (u32 lines = sector_.order.sector & ~dotted_; lines; lines &= lines - 1) seeds.high[__builtin_ctz(lines)] = 0;
    return sector_.combine(field, parts, weights, seeds);
}
