#include "modulus.hpp"

namespace syzibp::evaluator {

using std::uint64_t;

Modulus::Modulus(uint64_t prime) : p(prime), inverse(prime) {
    for (int step = 0; step < 5; ++step) inverse *= 2 - p * inverse;  // Newton's method doubles 3 correct bits
    const auto shifted = [this](uint64_t value, int bits) { return uint64_t((uint128(value) << bits) % p); };
    power64 = shifted(1, 64);
    power192 = shifted(shifted(power64, 64), 64);
    power208 = shifted(power192, 16);
}

// Montgomery's trick across the lanes, and Fermat's theorem for their product. The residues are read as if they were in
// Montgomery form, which costs a factor 2^128 that is taken out of the product's inverse.
uint64_t Modulus::invert(uint64_t* residues, std::size_t count) const {
    uint64_t zeros = 0, before[MAX_LANES], product = power64;
    for (std::size_t i = 0; i < count; ++i) {
        if (residues[i] == 0) {
            zeros |= uint64_t(1) << i;
            residues[i] = 1;
        }
        before[i] = product;
        product = times(product, residues[i]);
    }
    uint64_t rest = times(1, 1);
    for (uint64_t exponent = p - 2; exponent != 0; exponent >>= 1) {
        if (exponent & 1) rest = times(rest, product);
        product = times(product, product);
    }
    for (std::size_t i = count; i-- > 0;) {
        const uint64_t residue = residues[i];
        residues[i] = times(rest, before[i]);
        rest = times(rest, residue);
    }
    return zeros;
}

}  // namespace syzibp::evaluator
