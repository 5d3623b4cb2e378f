// The linear algebra behind engine/syzygies.py.
#pragma once

#include "operator.hpp"

// Solves sum_g P_g G_g(rho_i) = f_i rho_i for the lines i, with each P_g a combination of the given monomials.
class Syzygies {
public:
    // `monomials` hold exponents and rise in a monomial order. Only the lines of `dotted` may carry dots.
    Syzygies(const Sector& sector, const std::vector<Point>& monomials, u32 dotted);

    // A Groebner basis of the solutions, as far as the monomials reach: each one's degree and number of terms.
    std::vector<std::pair<int, int>> shapes() const;
    // The part of a solution's operator that keeps the dots. It is not recorded.
    OperatorPointer maximal_cut_part(size_t solution) const;
    OperatorPointer whole_operator(size_t solution) const;

private:
    Sector sector_;
    Box seeds_;
    std::vector<Part> unknowns_;
    std::vector<SparseRow> constraints_, solutions_;
    std::vector<int> degrees_;
    u32 columns_ = 0;
};

// The linear span of the maximal-cut parts of operators.
class OperatorSpan {
public:
    explicit OperatorSpan(const Sector& sector);
    // Add the operator times a monomial in the numerators. Returns whether the span grew.
    bool insert(const Operator& op, const Point& monomial);

private:
    Field field_;
    int size_;
    PointTable shifts_;
    Elimination elimination_;
};
