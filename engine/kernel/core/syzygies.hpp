// The linear algebra behind engine/syzygies.py.
#pragma once

#include "operator.hpp"

// The linear span of what syzygies do on the maximal cut, where they are vectors of polynomials in the numerators.
class CutSpan {
public:
    explicit CutSpan(const Sector& sector);

    // Add every vector so far, times each monomial that takes it one degree further.
    void raise_degree();
    // Where a vector keeps the coefficient of the monomial a * b in one component.
    u32 column(const Key& a, const Key& b, int component) { return monomials_.number(a, b) * components_ + component; }
    // Returns whether the span grew.
    bool insert(SparseRow vector);

private:
    struct Multiple {
        SparseRow vector;
        int last_variable;  // multiplying by none before this one reaches each monomial once
    };

    bool eliminate(const SparseRow& vector);

    Order order_;
    u32 components_;
    PointTable monomials_;
    std::vector<Multiple> highest_;
    Elimination elimination_;
};

// Solves sum_g P_g G_g(rho_i) = f_i rho_i for the lines i, with each P_g a combination of the given monomials.
// The solutions are a Groebner basis, as far as the monomials reach.
class Syzygies {
public:
    // `monomials` hold exponents and rise in a monomial order. Only the lines of `dotted` may carry dots.
    Syzygies(const Sector& sector, const std::vector<Point>& monomials, u32 dotted);

    // The operators of those solutions of one degree that make the span grow, trying the sparsest first.
    std::vector<OperatorPointer> new_operators(CutSpan& span, int degree) const;

private:
    struct Unknown {
        u32 generator, monomial;
    };

    SparseRow on_maximal_cut(CutSpan& span, const Unknown& unknown) const;
    OperatorPointer operator_of(SparseRow weights) const;

    Sector sector_;
    u32 dotted_;
    std::vector<Point> monomials_;
    std::vector<Unknown> unknowns_;
    Matrix constraints_;
    std::vector<SparseRow> solutions_;
};
