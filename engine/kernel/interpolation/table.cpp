#include "table.hpp"

#include <cstdlib>

namespace syzibp::interpolation {
namespace {

constexpr int64_t MAX_EXPONENT = 30000;  // twice this still fits in an exponent

uint16_t checked_exponent(int64_t exponent) {
    if (exponent > MAX_EXPONENT) throw std::overflow_error("an exponent is too large");
    return uint16_t(exponent);
}

Polynomial exact_terms(const Interpolator& source, const Interpolant& interpolant, const Embedding& embedding,
                       size_t variables, size_t spare_bits) {
    const Lifted& coefficients = interpolant.coefficients;
    const size_t count = interpolant.terms.size(), primes = coefficients.primes();
    const size_t width = (bit_length(source.radix().place_value(primes)) + spare_bits) / 64 + 1;
    Polynomial polynomial{variables, width, std::vector<uint16_t>(count * variables), Residues(count * width)};
    size_t kept = 0;
    for (size_t i = 0; i < count; ++i) {
        uint64_t* words = &polynomial.words[kept * width];
        source.radix().to_words(coefficients.digits(i), count, primes, words, width);
        if (std::all_of(words, words + width, [](uint64_t word) { return !word; })) continue;
        const uint16_t* exponents = source.lattice().exponents(interpolant.terms[i]);
        for (size_t axis = 0; axis < embedding.variables.size(); ++axis)
            polynomial.exponents[kept * variables + embedding.variables[axis]] =
                checked_exponent(int64_t(exponents[axis] * embedding.strides[axis]));
        ++kept;
    }
    polynomial.exponents.resize(kept * variables);
    polynomial.words.resize(kept * width);
    return polynomial;
}

// Returns the least degree at which the polynomial can be homogeneous.
int64_t homogenise(Polynomial& polynomial, const Scaling& scaling) {
    std::vector<int64_t> degrees(polynomial.size());
    for (size_t term = 0; term < degrees.size(); ++term)
        for (size_t v = 0; v < polynomial.variables; ++v)
            degrees[term] += scaling.weights[v] * polynomial.powers(term)[v];
    const int64_t top = degrees.empty() ? 0 : *std::max_element(degrees.begin(), degrees.end());
    for (size_t term = 0; term < degrees.size(); ++term)
        polynomial.exponents[term * polynomial.variables + scaling.variable] = checked_exponent(top - degrees[term]);
    return top;
}

}  // namespace

Table::Table(size_t count, size_t variables, std::vector<Polynomial> factors)
    : variables_(variables), factors_(std::move(factors)), functions_(count) {
    Natural norm, size;
    for (const Polynomial& factor : factors_) {
        norm.clear();
        for (size_t term = 0; term < factor.size(); ++term) {
            split_sign(factor.coefficient(term), factor.width, size);
            add_multiple(norm, size, 1);
        }
        factor_bits_.push_back(factor.size() > 1 ? bit_length(norm) : 0);
    }
}

void Table::assemble(size_t j, Interpolator& source, const Embedding& embedding, const int32_t* given,
                     const int64_t* degrees) {
    std::vector<int64_t> powers(given, given + factors_.size());
    size_t spare_bits = 0;
    for (size_t f = 0; f < powers.size(); ++f)
        if (powers[f] < 0) spare_bits += size_t(-powers[f]) * factor_bits_[f];
    Interpolant& interpolant = source.polynomials()[j];
    Function& function = functions_[j];
    Polynomial& numerator = function.numerator;
    numerator = exact_terms(source, interpolant, embedding, variables_, spare_bits);
    function.scale = interpolant.coefficients.scale();
    interpolant = Interpolant();
    for (const Scaling& scaling : embedding.scalings)
        powers[scaling.factor] += homogenise(numerator, scaling) - *degrees++;
    numerator.sort();
    for (uint32_t f = 0; f < powers.size(); ++f) {
        const uint16_t power = checked_exponent(std::abs(powers[f]));
        if (powers[f] > 0) {
            function.factors.emplace_back(f, power);
        } else if (power && factors_[f].size() == 1) {
            const uint16_t* monomial = factors_[f].powers(0);
            for (size_t i = 0; i < numerator.exponents.size(); i += variables_)
                for (size_t v = 0; v < variables_; ++v)
                    numerator.exponents[i + v] = uint16_t(numerator.exponents[i + v] + power * monomial[v]);
        } else {
            for (uint16_t k = 0; k < power; ++k) numerator.multiply(factors_[f]);
        }
    }
    numerator.shrink();
}

bool Table::values(const Field& field, const Residues& point, size_t begin, size_t end, uint64_t* values) const {
    std::vector<Residues> tables;
    for (const uint64_t x : point) tables.push_back({1, x});
    Residues factors, denominators;
    for (const Polynomial& factor : factors_) factors.push_back(factor.value(field, tables));
    for (size_t j = begin; j < end; ++j) {
        uint64_t denominator = residue(field, functions_[j].scale);
        for (const auto& [f, power] : functions_[j].factors)
            denominator = field.times(denominator, field.power(factors[f], power));
        if (!denominator) return false;
        denominators.push_back(denominator);
    }
    field.invert(denominators.data(), denominators.size());
    for (size_t j = begin; j < end; ++j)
        values[j - begin] = field.times(functions_[j].numerator.value(field, tables), denominators[j - begin]);
    return true;
}

std::string Table::text(size_t j, const std::vector<std::string>& names) const {
    const Function& function = (*this)[j];
    Natural scale = function.scale;
    const bool scaled = scale != Natural{1};
    const size_t parts = function.factors.size() + scaled;
    std::string text;
    const auto append = [&](const Polynomial& polynomial, bool bracketed) {
        if (bracketed) text += '(';
        polynomial.append_text(text, names);
        if (bracketed) text += ')';
    };
    append(function.numerator, parts && function.numerator.size() > 1);
    if (parts) text += parts > 1 ? "/(" : "/";
    const size_t start = text.size();
    if (scaled) append_decimal(text, scale);
    for (const auto& [f, power] : function.factors) {
        if (text.size() > start) text += '*';
        append(factors_[f], factors_[f].size() > 1);
        if (power > 1) text += '^' + std::to_string(power);
    }
    if (parts > 1) text += ')';
    return text;
}

std::vector<bool> Table::occurring(size_t j) const {
    std::vector<bool> occurs(variables_);
    const auto note = [&](const Polynomial& polynomial) {
        for (size_t v = 0; v < variables_; ++v)
            for (size_t i = v; !occurs[v] && i < polynomial.exponents.size(); i += variables_)
                occurs[v] = polynomial.exponents[i] > 0;
    };
    for (const auto& entry : (*this)[j].factors) note(factors_[entry.first]);
    note((*this)[j].numerator);
    return occurs;
}

}  // namespace syzibp::interpolation
