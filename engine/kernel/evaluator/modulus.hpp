// Montgomery arithmetic on single words, modulo any odd prime below 2^64.
#pragma once

#include <cstddef>
#include <cstdint>

namespace syzibp::evaluator {

using uint128 = unsigned __int128;
constexpr std::size_t MAX_LANES = 32;

struct Modulus {
    explicit Modulus(std::uint64_t prime);

    // a * b / 2^64, if one factor is reduced.
    std::uint64_t times(std::uint64_t a, std::uint64_t b) const {
        const uint128 product = uint128(a) * b;
        return minus(std::uint64_t(product >> 64), quotient_part(std::uint64_t(product)));
    }

    // The high word of the multiple of p whose low word is `low`.
    std::uint64_t quotient_part(std::uint64_t low) const { return std::uint64_t(uint128(low * inverse) * p >> 64); }

    std::uint64_t minus(std::uint64_t a, std::uint64_t b) const { return a - b + (a < b ? p : 0); }

    // Inverts up to MAX_LANES residues in place, and returns the bit mask of those that are zero.
    std::uint64_t invert(std::uint64_t* residues, std::size_t count) const;

    std::uint64_t p;
    std::uint64_t inverse;                      // of p, modulo 2^64
    std::uint64_t power64, power192, power208;  // of 2, modulo p
};

}  // namespace syzibp::evaluator
