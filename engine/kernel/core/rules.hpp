// Reduction rules, and the choice of one for an integral.
#pragma once

#include <unordered_map>

#include "operator.hpp"

// Steps 1 and 2: one operator, solved for one of its terms. Within `targets`, all other terms are lower or vanish.
struct Rule {
    Rule(OperatorPointer op, size_t pivot);

    OperatorPointer op;
    size_t pivot;
    Box targets;
};

// The weighted sum of `parts`, which `isolate` found for `target` and `symbolic`, on as large a box as it holds in.
std::shared_ptr<Rule> merged_rule(const Sector& sector, const std::vector<Part>& parts, const Point& target,
                                  u32 symbolic);

// Step 3: a few equations near the integral, which are solved anew for each integral.
struct Recipe {
    Recipe(const Order& order, std::vector<Part> parts);

    // The weights that isolate `target`, or none if the equations do not do so there.
    SparseRow solve(const Field& field, Elimination& elimination, const Point& target) const;

    std::vector<Part> parts;
    Box targets;
    // The shifts with at least the target's dots, highest first, and where the first terms of each part are in them.
    std::vector<Point> shifts;
    std::vector<Key> keys;
    std::vector<std::vector<u32>> columns;
    u32 target_column;
};

// The rules of a sector, cheapest first.
class RuleBook {
public:
    explicit RuleBook(size_t first_review) : first_review_(first_review) {}

    void add(std::shared_ptr<Rule> rule, double cost);
    void add(std::shared_ptr<Recipe> recipe, double cost);

    // The first rule that applies, and its pivot.
    std::pair<const Rule*, Value> rule_for(const Field& field, const Point& target) const;
    // A recipe that applies, and its weights.
    std::pair<const Recipe*, SparseRow> recipe_for(const Field& field, Elimination& elimination, const Point& target);
    // Count a use of recipes where the same indices are zero as in `target`. Returns the count if it is time
    // to look for something cheaper, which is at `first_review` and whenever it has grown fourfold, and otherwise 0.
    size_t count_recipe_use(const Point& target);

private:
    template <class Kind>
    struct Listed {
        u32 positive, zero;  // what a target's indices must be: a quick test before the box
        double cost;
        std::shared_ptr<Kind> item;
    };
    struct Face {
        size_t uses = 0, reviewed = 0;
        const Recipe* latest = nullptr;
    };

    template <class Kind>
    void list(std::vector<Listed<Kind>>& listed, std::shared_ptr<Kind> item, double cost);

    size_t first_review_;
    std::vector<Listed<Rule>> rules_;
    std::vector<Listed<Recipe>> recipes_;
    std::unordered_map<u32, Face> faces_;
};
