#include "syzygies.hpp"

Syzygies::Syzygies(const Sector& sector, const std::vector<Point>& monomials, u32 dotted) : sector_(sector) {
    const Order& order = sector.order;
    const int size = order.size;
    const u32 undotted = order.sector & ~dotted;
    for (int i = 0; i < size; ++i)
        if (undotted >> i & 1) seeds_.high[i] = 0;

    // A monomial that cancels enough undotted lines leaves a zero sector, so it is zero here. On a cut, this sets
    // the cut propagators to zero. Column (product, i) is the coefficient of a monomial in the constraint of line i.
    PointTable products(size);
    std::vector<char> product_vanishes;
    auto vanishes = [&](const Point& monomial) {
        return sector.vanishes_without(monomial.where(size, [](int e) { return e > 0; }) & undotted);
    };
    std::vector<Point> kept;
    std::vector<std::vector<u32>> times;  // [monomial][propagator or constant], as a product's number
    for (const Point& monomial : monomials)
        if (!vanishes(monomial)) kept.push_back(monomial), products.number(monomial), product_vanishes.push_back(0);
    for (const Point& monomial : kept) {
        times.emplace_back();
        for (int j = 0; j <= size; ++j) {
            Point product = monomial;
            if (j < size) ++product[j];
            times.back().push_back(products.number(product));
            if (times.back().back() == product_vanishes.size()) product_vanishes.push_back(vanishes(product));
        }
    }
    // Higher products get lower columns and so become the pivots, which keeps the system nearly triangular.
    columns_ = products.count() * size;
    Elimination elimination(sector.field().unrecorded());
    elimination.grow(columns_);

    std::vector<OperatorPointer> plain = sector.plain_operators();
    std::vector<std::vector<Point>> leading(plain.size());
    for (size_t m = 0; m < kept.size(); ++m) {
        const Point& monomial = kept[m];
        Point offset = monomial;
        for (int i = 0; i < size; ++i)
            if (order.is_line(i)) offset[i] = std::int16_t(-offset[i]);
        for (size_t g = 0; g < plain.size(); ++g) {
            auto divides = [&](const Point& lead) { return (monomial - lead).in_sector(); };
            if (std::any_of(leading[g].begin(), leading[g].end(), divides)) continue;
            SparseRow row;
            for (int i = 0; i < size; ++i) {
                if (!order.is_line(i) || monomial[i]) continue;
                for (const Entry& entry : sector.family->action[g][i])
                    if (u32 product = times[m][entry.index]; int(entry.index) != i && !product_vanishes[product])
                        row.push_back({columns_ - 1 - (product * size + i), entry.value});
            }
            unknowns_.push_back({plain[g], offset});
            constraints_.push_back(std::move(row));
            if (elimination.insert(constraints_.back(), u32(unknowns_.size() - 1)) != Elimination::NONE) continue;
            leading[g].push_back(monomial);
            solutions_.push_back(elimination.last_combination());
            degrees_.push_back(monomial.total());
        }
    }
}

std::vector<std::pair<int, int>> Syzygies::shapes() const {
    std::vector<std::pair<int, int>> result;
    for (size_t k = 0; k < solutions_.size(); ++k) result.emplace_back(degrees_[k], int(solutions_[k].size()));
    return result;
}

OperatorPointer Syzygies::maximal_cut_part(size_t solution) const {
    return sector_.combine(sector_.field().unrecorded(), unknowns_, solutions_.at(solution), seeds_, true);
}

OperatorPointer Syzygies::whole_operator(size_t solution) const {
    const Field& field = sector_.field();
    SparseRow weights = solutions_.at(solution);
    if (field.tape) {  // solve again, with only the unknowns that this solution needs
        Elimination elimination(field);
        elimination.grow(columns_);
        for (const Entry& weight : weights) elimination.insert(constraints_[weight.index], weight.index);
        weights = elimination.last_combination();
    }
    return sector_.combine(field, unknowns_, weights, seeds_);
}

OperatorSpan::OperatorSpan(const Sector& sector)
    : field_(sector.field().unrecorded()), size_(sector.order.size), shifts_(size_), elimination_(field_) {}

bool OperatorSpan::insert(const Operator& op, const Point& monomial) {
    SparseRow row;
    Key key(monomial, size_);
    for (const Term& term : op.terms) {
        if (term.dots < 0) break;
        u32 first = shifts_.number(key, term.key) * (size_ + 1);
        row.push_back({first + size_, op.coefficient(field_, term, monomial)});
        for (u32 k = term.slopes_begin; k < term.slopes_end; ++k)
            row.push_back({first + op.slopes[k].index, field_.decode(op.slopes[k].value)});
    }
    elimination_.grow(size_t(shifts_.count()) * (size_ + 1));
    return !row.empty() && elimination_.insert(row, 0) != Elimination::NONE;
}
