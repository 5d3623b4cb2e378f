// Many running sums of products, each reduced once, and recorded as one instruction, when it is taken.
#pragma once

#include "tape.hpp"

class Accumulator {
public:
    explicit Accumulator(const Field& field) : field_(field) {}

    void grow(size_t size) {
        if (size <= sums_.size()) return;
        sums_.resize(size);
        if (field_.tape) latest_.resize(size);
    }

    void add(size_t cell, Value a, Value b) {
        field_.add_product(sums_[cell], a, b);
        if (field_.tape) remember(cell, a, b);
    }

    // The sum, which then starts again from zero.
    Value take(size_t cell) {
        Value value = field_.reduce(sums_[cell]);
        sums_[cell] = 0;
        if (field_.tape && latest_[cell]) record(cell, value);
        return value;
    }

private:
    struct Link {
        Product product;
        size_t earlier;
    };

    void remember(size_t cell, Value a, Value b) {
        if (!a || !b) return;
        size_t at = unused_;
        if (at) {
            unused_ = links_[at].earlier;
        } else {
            links_.resize(std::max<size_t>(links_.size(), 1) + 1);
            at = links_.size() - 1;
        }
        links_[at] = {{a, b}, latest_[cell]};
        latest_[cell] = at;
    }

    void record(size_t cell, Value value) {
        products_.clear();
        for (size_t at = std::exchange(latest_[cell], 0); at;) {
            products_.push_back(links_[at].product);
            size_t earlier = std::exchange(links_[at].earlier, unused_);
            unused_ = std::exchange(at, earlier);
        }
        if (!field_.tape->knows(value)) field_.tape->sum(value, products_);
    }

    Field field_;
    std::vector<u128> sums_;
    std::vector<size_t> latest_;
    std::vector<Link> links_;
    std::vector<Product> products_;
    size_t unused_ = 0;
};
