// Exponent vectors, each numbered after those below it, and linked to their neighbours along each axis.
#pragma once

#include <memory>

#include "field.hpp"

namespace syzibp::interpolation {

using Point = uint32_t;
constexpr Point ORIGIN = 0, NOWHERE = ~Point(0);

// Point a stands both for the monomial x^a and for the sample at which variable i takes its node number a[i].
class Lattice {
  public:
    explicit Lattice(size_t axes) : axes_(axes) { append(); }

    size_t axes() const { return axes_; }
    size_t size() const { return size_; }
    const uint16_t* exponents(Point point) const { return exponents_.data() + point * axes_; }
    Point below(Point point, size_t axis) const { return below_[point * axes_ + axis]; }
    Point above(Point point, size_t axis) const { return above_[point * axes_ + axis]; }

    // The last axis on which the point has left the origin, or 0.
    size_t last_axis(Point point) const {
        size_t axis = axes_;
        while (axis && !exponents(point)[axis - 1]) --axis;
        return axis ? axis - 1 : 0;
    }

    // The point above this one, created if need be. Every point below it must exist.
    Point raise(Point point, size_t axis) {
        if (above(point, axis) != NOWHERE) return above(point, axis);
        const Point fresh = append();
        for (size_t i = 0; i < axes_; ++i) {
            exponents_[fresh * axes_ + i] = uint16_t(exponents(point)[i] + (i == axis));
            if (!exponents(fresh)[i]) continue;
            const Point lower = i == axis ? point : above(below(point, i), axis);
            below_[fresh * axes_ + i] = lower;
            above_[lower * axes_ + i] = fresh;
        }
        return fresh;
    }

  private:
    Point append() {
        if (size_ == NOWHERE) throw std::bad_alloc();
        ++size_;
        exponents_.resize(size_ * axes_, 0);
        below_.resize(size_ * axes_, NOWHERE);
        above_.resize(size_ * axes_, NOWHERE);
        return Point(size_ - 1);
    }

    size_t axes_, size_ = 0;
    std::vector<uint16_t> exponents_;
    std::vector<Point> below_, above_;
};

// Where each point stands in the list that was last entered. One thread's scratch space.
class Places {
  public:
    explicit Places(const Lattice& lattice) : places_(new uint32_t[lattice.size()]) {}
    void enter(const std::vector<Point>& points) {
        for (uint32_t place = 0; place < points.size(); ++place) places_[points[place]] = place;
    }
    uint32_t operator[](Point point) const { return places_[point]; }

  private:
    std::unique_ptr<uint32_t[]> places_;
};

}  // namespace syzibp::interpolation
