// The linear algebra behind engine/closure.py: small systems of plain identities, which know nothing of the rules.
#pragma once

#include <map>

#include "operator.hpp"

// One linear combination of integrals, kept sector by sector while it is carried down.
class Probe {
public:
    explicit Probe(const Generators& family) : field_(family.field.unrecorded()), size_(family.size) {}

    void add(u32 sector, const Point& excess, Value value);
    bool reaches(u32 sector) const { return shares_.count(sector); }
    Combination take(u32 sector);

private:
    struct Share {
        PointTable integrals;
        std::vector<Value> values;
    };
    Field field_;
    int size_;
    std::map<u32, Share> shares_;
};

// The plain identities at some seeds of one sector, solved for that sector's integrals other than `masters`.
class PlainSystem {
public:
    // The seeds rise in their total excess.
    PlainSystem(const Sector& sector, const std::vector<Point>& seeds, const std::vector<Point>& masters);

    // The integrals with at most this total excess that nothing was solved for, other than `masters`.
    std::vector<Point> unsolved(int total) const;
    // Reduce the probe's terms in this sector, hand what they become to the lower sectors, and return the rest.
    // A random sum of the identities that were not needed joins in, as far as their seeds have a total excess below
    // `spare`. That sum is zero if all is well.
    Combination absorb(Probe& probe, size_t spare);
    int size() const { return sector_.order.size; }
    const Field& field() const { return field_; }

private:
    Sector sector_;
    Field field_;
    std::vector<OperatorPointer> operators_;
    std::vector<Point> seeds_, masters_;
    PointTable table_;                   // the masters first
    std::vector<u32> column_of_, node_;  // from a number in the table to a column, highest first, and back
    Elimination elimination_;
    std::vector<SparseRow> spare_weights_, spare_sums_;  // by the total excess of the seeds
};
