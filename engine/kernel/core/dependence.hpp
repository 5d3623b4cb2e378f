// The one linear dependence among some rows, found with little recorded arithmetic.
#pragma once

#include "elimination.hpp"

// Weights that make the rows sum to zero, given that they are unique up to a factor and that none is zero.
// The weight of the last row is 1.
std::vector<Value> dependence_of(const Field& field, const std::vector<RowView>& rows);
