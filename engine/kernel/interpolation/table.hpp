// Exact rational functions whose denominators are products of shared factors.
#pragma once

#include "interpolator.hpp"
#include "polynomial.hpp"

namespace syzibp::interpolation {

// A symmetry under x[i] -> c^weights[i] x[i], which let `variable`, of weight 1, be set to 1.
struct Scaling {
    size_t variable;
    size_t factor;  // the factor that is this variable
    std::vector<int64_t> weights;
};

// How the axes of an interpolation give the variables of the result.
struct Embedding {
    std::vector<size_t> variables, strides;
    std::vector<Scaling> scalings;
};

struct Function {
    Polynomial numerator;
    Natural scale;
    std::vector<std::pair<uint32_t, uint32_t>> factors;  // of the denominator, with their powers
};

class Table {
  public:
    Table(size_t count, size_t variables, std::vector<Polynomial> factors);

    // Sets function j to an interpolant, made homogeneous, over the factors to the given powers, and frees the
    // interpolant. The numerator must reach the degree `degrees[k]` under scaling k.
    void assemble(size_t j, Interpolator& source, const Embedding& embedding, const int32_t* powers,
                  const int64_t* degrees);

    // The values of a range of functions. False at a pole.
    bool values(const Field& field, const Residues& point, size_t begin, size_t end, uint64_t* values) const;

    std::string text(size_t j, const std::vector<std::string>& names) const;
    std::vector<bool> occurring(size_t j) const;

    const Function& operator[](size_t j) const { return functions_.at(j); }
    size_t size() const { return functions_.size(); }
    size_t variables() const { return variables_; }
    size_t factor_count() const { return factors_.size(); }

  private:
    size_t variables_;
    std::vector<Polynomial> factors_;
    std::vector<size_t> factor_bits_;  // by how much each can lengthen the coefficients of a product
    std::vector<Function> functions_;
};

}  // namespace syzibp::interpolation
