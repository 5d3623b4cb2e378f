#include "newton.hpp"

namespace syzibp::interpolation {

Axis::Axis(const Field& field, const Residues& nodes) : size_(nodes.size()) {
    for (Residues& matrix : matrices_) matrix.assign(size_ * size_, 0);
    Residues differences, basis{1}, power{1};  // basis polynomial a in powers, and x^a in basis polynomials
    for (size_t a = 0; a < size_; ++a) {
        uint64_t product = 1;
        for (size_t k = 0; k < a; ++k) {
            differences[k] = field.times(differences[k], field.minus(nodes[k], nodes[a]));
            product = field.times(product, field.minus(nodes[a], nodes[k]));
        }
        differences.push_back(product);
        for (size_t k = 0; k <= a; ++k) {
            matrices_[VALUES_TO_NEWTON][a * size_ + k] = differences[k];
            matrices_[NEWTON_TO_POWERS][k * size_ + a] = basis[k];
            matrices_[POWERS_TO_NEWTON][k * size_ + a] = power[k];
        }
        field.invert(&matrices_[VALUES_TO_NEWTON][a * size_], a + 1);
        basis.push_back(1);
        power.push_back(1);
        for (size_t k = a + 1; k--;) {
            basis[k] = field.minus(k ? basis[k - 1] : 0, field.times(nodes[a], basis[k]));
            power[k] = field.plus(k ? power[k - 1] : 0, field.times(nodes[k], power[k]));
        }
    }
}

Fibres::Fibres(const Lattice& lattice, const std::vector<Point>& points, Places& places)
    : starts_(lattice.axes()), next_(lattice.axes(), std::vector<uint32_t>(points.size(), NOWHERE)) {
    places.enter(points);
    for (uint32_t place = 0; place < points.size(); ++place) {
        for (size_t axis = 0; axis < lattice.axes(); ++axis) {
            const uint16_t exponent = lattice.exponents(points[place])[axis];
            if (!exponent) continue;
            const uint32_t lower = places[lattice.below(points[place], axis)];
            next_[axis][lower] = place;
            if (exponent == 1) starts_[axis].push_back(lower);  // a fibre of one point never changes
        }
    }
}

void Fibres::change(Change change, const Field& field, const std::vector<Axis>& axes, Residues& entries) const {
    Residues fibre;
    for (size_t axis = 0; axis < axes.size(); ++axis) {
        const std::vector<uint32_t>& next = next_[axis];
        for (const uint32_t start : starts_[axis]) {
            fibre.clear();
            for (uint32_t place = start; place != NOWHERE; place = next[place]) fibre.push_back(entries[place]);
            size_t k = 0;
            for (uint32_t place = start; place != NOWHERE; place = next[place], ++k) {
                const size_t from = change == VALUES_TO_NEWTON ? 0 : k;
                const size_t count = change == VALUES_TO_NEWTON ? k + 1 : fibre.size() - k;
                entries[place] = field.dot(axes[axis].weights(change, k) + from, &fibre[from], count);
            }
        }
    }
}

}  // namespace syzibp::interpolation
