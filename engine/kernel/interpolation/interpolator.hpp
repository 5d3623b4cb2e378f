// Many polynomials with rational coefficients, found from their values on one shared grid for each prime.
#pragma once

#include "lifting.hpp"
#include "newton.hpp"

namespace syzibp::interpolation {

// KNOWN terms are predicted from earlier primes. ABSENT ones have turned out not to occur.
enum TermState : uint8_t { KNOWN, WANTED, SAMPLED, ABSENT };

struct Interpolant {
    std::vector<Point> terms;  // a lower set, in rising order
    std::vector<TermState> states;
    Residues values;       // the samples, until `solve` turns them into coefficients
    Residues differences;  // at the first prime: for each term, the value after each axis's divided differences
    size_t frontier = 0;   // at the first prime: where the terms of the highest degree so far begin
    size_t examined = 0;   // at the first prime: how many terms are known to occur or not
    uint64_t check = 0;    // the value at the point off the grid
    bool solved = false, finished = false;
    Lifted coefficients;
};

// Methods that take a range of polynomials may run at the same time on disjoint ranges.
class Interpolator {
  public:
    // `degrees` holds a bound for each polynomial and axis.
    Interpolator(size_t count, size_t axes, std::vector<uint16_t> degrees);

    // Each axis has one node for each exponent, and a last one that gives the point off the grid.
    // A prime that was begun but not lifted is forgotten. At the first prime that takes a new Interpolator.
    void begin(uint64_t prime, std::vector<Residues> nodes);

    // First prime: proposes further terms, degree by degree, until they need `batch` new points or there are none.
    void grow(size_t batch);

    // First prime: a term whose Newton coefficient vanishes does not occur, and neither does any above it.
    void examine(size_t begin, size_t end);

    // Gathers the points and the polynomials whose values are wanted. NOWHERE is the point off the grid.
    void request();
    const std::vector<Point>& requested_points() const { return requested_; }
    const std::vector<uint32_t>& requested_polynomials() const { return active_; }

    // Calls visit(polynomial's place in the request, point's place less `first`, value) for each wanted value at
    // `count` points of the request.
    template <class Visit>
    void for_wanted(size_t first, size_t count, Visit visit);

    // Finds the coefficients modulo this prime. If the value off the grid refutes them, the predicted terms become
    // wanted too; if there were none, the answer is false.
    bool solve(size_t begin, size_t end);

    void lift(size_t begin, size_t end);
    void commit() { lifted_primes_ = radix_.size(); }

    const Lattice& lattice() const { return lattice_; }
    const Radix& radix() const { return radix_; }
    std::vector<Interpolant>& polynomials() { return polynomials_; }
    const std::vector<size_t>& node_counts() const { return node_counts_; }

  private:
    const Field& field() const { return radix_.field(radix_.size() - 1); }
    void propose(Interpolant& polynomial, const uint16_t* degrees, std::vector<size_t>& marks, size_t mark);
    Residues coefficients(const Interpolant& polynomial, uint64_t scale, Places& places) const;

    Lattice lattice_;
    Radix radix_;
    size_t lifted_primes_ = 0;
    std::vector<uint16_t> degrees_;
    std::vector<size_t> node_counts_;
    std::vector<Interpolant> polynomials_;
    std::vector<Axis> axes_;
    Residues check_point_, check_monomials_;
    bool check_wanted_ = false;
    std::vector<Point> requested_;
    std::vector<uint32_t> active_, request_places_;
};

template <class Visit>
void Interpolator::for_wanted(size_t first, size_t count, Visit visit) {
    const bool with_check = count && requested_[first] == NOWHERE;
    for (size_t column = 0; column < active_.size(); ++column) {
        Interpolant& polynomial = polynomials_[active_[column]];
        if (with_check) visit(column, 0, polynomial.check);
        if (count == size_t(with_check)) continue;
        const std::vector<Point>& terms = polynomial.terms;
        size_t i = size_t(std::lower_bound(terms.begin(), terms.end(), requested_[first + with_check]) - terms.begin());
        for (; i < terms.size() && terms[i] <= requested_[first + count - 1]; ++i)
            if (polynomial.states[i] == WANTED) visit(column, request_places_[terms[i]] - first, polynomial.values[i]);
    }
}

}  // namespace syzibp::interpolation
