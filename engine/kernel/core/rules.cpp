#include "rules.hpp"

#include "search.hpp"

Rule::Rule(OperatorPointer identity, size_t term) : op(std::move(identity)), pivot(term) {
    targets.restrict_to(op->seeds, Point() - op->terms.at(pivot).shift);
}

std::shared_ptr<Rule> merged_rule(const Sector& sector, const std::vector<Part>& parts, const Point& target,
                                  u32 symbolic) {
    const Field& field = sector.field();
    SparseRow weights = isolate(field.unrecorded(), sector.order, parts, target, symbolic);
    if (weights.empty()) return nullptr;
    std::vector<Part> used;
    Box box;
    for (Entry& weight : weights) {
        used.push_back(parts[weight.index]);
        weight.index = u32(used.size() - 1);
        box.restrict_to(used.back().op->seeds, used.back().offset);
    }
    if (field.tape) weights = isolate(field, sector.order, used, target, symbolic);

    // Terms above the target survive only through indices that were held fixed. Those, and no others, must stay so.
    OperatorPointer top = sector.combine(field.unrecorded(), used, weights, box, true);
    bool raises_dots = std::any_of(used.begin(), used.end(), [&](const Part& part) {
        return sector.order.dots_and_rank(part.offset).first + part.op->terms[0].dots > 0;
    });
    if (raises_dots) top = sector.combine(field.unrecorded(), used, weights, box);
    size_t above = terms_at_or_above(sector.order, {top, Point()}) - 1;
    for (size_t t = 0; t < above; ++t) {
        const Term& term = top->terms[t];
        if (u32 leaving = (target + term.shift).negative() & ~symbolic) {
            int i = __builtin_ctz(leaving);
            box.high[i] = std::int16_t(std::min<int>(box.high[i], -term.shift[i] - 1));
            continue;
        }
        for (u32 k = term.slopes_begin; k < term.slopes_end; ++k) {
            int i = int(top->slopes[k].index);
            box.low[i] = box.high[i] = std::int16_t(target[i]);
        }
    }
    OperatorPointer op = sector.combine(field, used, weights, box);
    return std::make_shared<Rule>(op, terms_at_or_above(sector.order, {op, Point()}) - 1);
}

Recipe::Recipe(const Order& order, std::vector<Part> equations) : parts(std::move(equations)) {
    PointTable table(order.size, 16 * parts.size());
    table.number(Point());
    for (const auto& [op, offset] : parts) {
        targets.restrict_to(op->seeds, offset);
        Key key(offset, order.size);
        int dots = order.dots_and_rank(offset).first;
        columns.emplace_back();
        for (const Term& term : op->terms)
            if (dots + term.dots >= 0) columns.back().push_back(table.number(key, term.key));
    }
    std::vector<Point> found = table.points();
    std::vector<u32> place(found.size());
    for (u32 k : order.descending(found)) {
        place[k] = u32(shifts.size());
        shifts.push_back(found[k]);
        keys.emplace_back(found[k], order.size);
    }
    for (auto& row : columns)
        for (u32& column : row) column = place[column];
    target_column = place[0];
}

SparseRow Recipe::solve(const Field& field, Elimination& elimination, const Point& target) const {
    elimination.clear();
    elimination.grow(target_column + 1);
    SparseRow row;
    for (u32 r = 0; r < parts.size(); ++r) {
        const Operator& op = *parts[r].op;
        Point seed = target + parts[r].offset;
        row.clear();
        for (size_t t = 0; t < columns[r].size() && columns[r][t] <= target_column; ++t)
            if ((target + shifts[columns[r][t]]).in_sector())
                row.push_back({columns[r][t], op.coefficient(field, op.terms[t], seed)});
        if (elimination.insert(row, r) == target_column) return elimination.last_combination();
    }
    return {};
}

template <class Kind>
void RuleBook::list(std::vector<Listed<Kind>>& listed, std::shared_ptr<Kind> item, double cost) {
    auto place = std::find_if(listed.begin(), listed.end(), [&](const auto& other) { return other.cost > cost; });
    u32 zero = item->targets.high.zero();
    listed.insert(place, {item->targets.low.positive(), zero, cost, item});
}

void RuleBook::add(std::shared_ptr<Rule> rule, double cost) { list(rules_, std::move(rule), cost); }
void RuleBook::add(std::shared_ptr<Recipe> recipe, double cost) { list(recipes_, std::move(recipe), cost); }

std::pair<const Rule*, Value> RuleBook::rule_for(const Field& field, const Point& target) const {
    u32 positive = target.positive();
    for (const auto& listed : rules_) {
        if ((listed.positive & ~positive) | (listed.zero & positive)) continue;
        const Rule& rule = *listed.item;
        if (!rule.targets.contains(target)) continue;
        const Term& term = rule.op->terms[rule.pivot];
        if (Value pivot = rule.op->coefficient(field, term, target - term.shift)) return {&rule, pivot};
    }
    return {nullptr, 0};
}

std::pair<const Recipe*, SparseRow> RuleBook::recipe_for(const Field& field, Elimination& elimination,
                                                         const Point& target) {
    u32 positive = target.positive();
    const Recipe*& latest = faces_[positive].latest;
    if (latest && latest->targets.contains(target))
        if (SparseRow weights = latest->solve(field, elimination, target); !weights.empty()) return {latest, weights};
    for (const auto& listed : recipes_) {
        const Recipe* recipe = listed.item.get();
        if ((listed.positive & ~positive) | (listed.zero & positive)) continue;
        if (recipe == latest || !recipe->targets.contains(target)) continue;
        if (SparseRow weights = recipe->solve(field, elimination, target); !weights.empty())
            return {latest = recipe, weights};
    }
    return {nullptr, {}};
}

size_t RuleBook::count_recipe_use(const Point& target) {
    Face& face = faces_[target.positive()];
    if (++face.uses < std::max(first_review_, 4 * face.reviewed)) return 0;
    return face.reviewed = face.uses;
}
