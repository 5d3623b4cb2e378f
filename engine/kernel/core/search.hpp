// The linear algebra behind steps 2 and 3 of the rule search: cancel everything above one integral.
#pragma once

#include <optional>

#include "operator.hpp"

// Which equations near an integral to try.
struct Reach {
    u32 movable;     // the indices in which a seed may differ from the integral
    int up, down;    // by how many steps in all
    int net;         // at most this many more steps up than down
    int dots, rank;  // how far an equation's leading term may exceed the integral
};

// The operators at the seeds within reach that have a term at or above `target`. Nothing if there are over `limit`.
std::optional<std::vector<Part>> neighbourhood(const Sector& sector, const std::vector<OperatorPointer>& operators,
                                               const Point& target, const Reach& reach, size_t limit);

// Weights for `parts` that give `target` the coefficient 1 and cancel all above it in the sector, for any value of
// the indices in `symbolic`. Empty if there are none.
SparseRow isolate(const Field& field, const Order& order, const std::vector<Part>& parts, const Point& target,
                  u32 symbolic);

// How many of the first terms of a part are at or above its base point.
size_t terms_at_or_above(const Order& order, const Part& part);
