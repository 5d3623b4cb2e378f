// Many rational functions of one variable, modulo a prime, found from their values.
#pragma once

#include "field.hpp"

namespace syzibp::interpolation {

// Coefficients come lowest first. The denominator is empty until the function has been found.
struct Quotient {
    Residues numerator, denominator;
};

// Finds functions from their values at start, start + step, ..., one of which must be to spare.
class Fitter {
  public:
    Fitter(const Field& field, uint64_t start, uint64_t step, size_t count);
    Quotient fit(Residues values) const;

  private:
    Residues interpolant(Residues values) const;

    Field field_;
    Residues negated_nodes_, difference_scales_, node_polynomial_;
};

// Divides by a monic factor as often as that leaves no remainder, and returns how often.
int divide_out(const Field& field, Residues& polynomial, const Residues& factor, Residues& scratch);

// x f'(x) / f(x), or 0 at a root or a pole.
uint64_t elasticity(const Field& field, const Quotient& function, uint64_t x);

// The first power in the expansion at 0 of a function that is not zero.
int leading_power(const Quotient& function);

// Writes the coefficients of the powers lowest to highest of that expansion. No lower power may occur.
void expand(const Field& field, const Quotient& function, int lowest, int highest, uint64_t* coefficients);

}  // namespace syzibp::interpolation
