#include "polynomial.hpp"

#include <charconv>
#include <numeric>

namespace syzibp::interpolation {
namespace {

// Negative, zero or positive as monomial a comes before, with or after b.
int compare(const uint16_t* a, const uint16_t* b, size_t variables) {
    for (size_t i = 0; i < variables; ++i)
        if (a[i] != b[i]) return int(b[i]) - int(a[i]);
    return 0;
}

// sum + multiplier * x^shift * polynomial
Polynomial merged(const Polynomial& sum, const Polynomial& polynomial, const uint16_t* shift, int64_t multiplier) {
    const size_t variables = sum.variables, width = sum.width, sum_size = sum.size(), size = polynomial.size();
    Polynomial result{variables, width, std::vector<uint16_t>((sum_size + size) * variables),
                      std::vector<uint64_t>((sum_size + size) * width)};
    size_t kept = 0;
    for (size_t i = 0, k = 0; i < sum_size || k < size;) {
        uint16_t* powers = result.exponents.data() + kept * variables;
        uint64_t* words = result.words.data() + kept * width;
        if (k < size)
            for (size_t v = 0; v < variables; ++v) powers[v] = uint16_t(polynomial.powers(k)[v] + shift[v]);
        const int order = k == size ? -1 : i == sum_size ? 1 : compare(sum.powers(i), powers, variables);
        if (order < 0) std::copy_n(sum.powers(i), variables, powers);
        if (order <= 0) std::copy_n(sum.coefficient(i++), width, words);
        if (order >= 0) add_multiple(words, width, polynomial.coefficient(k++), width, multiplier);
        kept += order || std::any_of(words, words + width, [](uint64_t word) { return word; });
    }
    result.exponents.resize(kept * variables);
    result.words.resize(kept * width);
    return result;
}

}  // namespace

void Polynomial::sort() {
    std::vector<uint32_t> order(size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](uint32_t a, uint32_t b) { return compare(powers(a), powers(b), variables) < 0; });
    Polynomial sorted = *this;
    for (size_t i = 0; i < order.size(); ++i) {
        std::copy_n(powers(order[i]), variables, sorted.exponents.data() + i * variables);
        std::copy_n(coefficient(order[i]), width, sorted.words.data() + i * width);
    }
    *this = std::move(sorted);
}

void Polynomial::shrink() {
    const size_t terms = size();
    size_t needed = 1;
    for (size_t term = 0; term < terms; ++term) {
        const uint64_t* number = coefficient(term);
        size_t used = width;
        while (used > needed && number[used - 1] == uint64_t(int64_t(number[used - 2]) >> 63)) --used;
        needed = used;
    }
    std::vector<uint64_t> narrow(terms * needed);
    for (size_t term = 0; term < terms; ++term) std::copy_n(coefficient(term), needed, &narrow[term * needed]);
    words = std::move(narrow);
    width = needed;
    exponents.shrink_to_fit();
}

void Polynomial::multiply(const Polynomial& factor) {
    Polynomial sum{variables, width, {}, {}};
    for (size_t term = 0; term < factor.size(); ++term)
        sum = merged(sum, *this, factor.powers(term), int64_t(*factor.coefficient(term)));
    *this = std::move(sum);
}

uint64_t Polynomial::value(const Field& field, std::vector<Residues>& tables) const {
    uint64_t sum = 0;
    Natural number;
    for (size_t term = 0, terms = size(); term < terms; ++term) {
        const bool negative = split_sign(coefficient(term), width, number);
        uint64_t product = residue(field, number);
        for (size_t v = 0; v < variables; ++v) {
            Residues& table = tables[v];
            while (table.size() <= powers(term)[v]) table.push_back(field.times(table.back(), table[1]));
            product = field.times(product, table[powers(term)[v]]);
        }
        sum = negative ? field.minus(sum, product) : field.plus(sum, product);
    }
    return sum;
}

void Polynomial::append_text(std::string& text, const std::vector<std::string>& names) const {
    if (words.empty()) text += '0';
    Natural number;
    for (size_t term = 0, terms = size(); term < terms; ++term) {
        if (split_sign(coefficient(term), width, number))
            text += '-';
        else if (term)
            text += '+';
        bool bare = number.size() == 1 && number[0] == 1;
        if (!bare) append_decimal(text, number);
        for (size_t v = 0; v < variables; ++v) {
            const uint16_t power = powers(term)[v];
            if (!power) continue;
            if (!bare) text += '*';
            bare = false;
            text += names[v];
            char digits[8] = {'^'};
            if (power > 1) text.append(digits, size_t(std::to_chars(digits + 1, digits + 8, power).ptr - digits));
        }
        if (bare) text += '1';
    }
}

}  // namespace syzibp::interpolation
