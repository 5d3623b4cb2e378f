// Records arithmetic as the program of engine/program.py.
//
// At a random point, equal values are equal functions. So a value is its own name: the rest of the kernel handles
// only numbers, and the tape finds their nodes. A value that turns up twice, with either sign, is computed once.
#pragma once

#include "field.hpp"

class Tape {
public:
    Tape(const Field& field, const std::vector<Value>& inputs);

    bool knows(Value value) const { return slots_[find(key_of(value))].key || is_small(value); }
    void sum(Value value, const std::vector<Product>& products);
    void inverse(Value value, Value of);
    void integer(u64 number);
    u32 output(Value value);

    std::vector<u32> code;

private:
    struct Slot {
        u64 key;
        u32 node;
    };
    static constexpr u32 SUM = 0, INVERSE = 1, INTEGER = 2, NEGATED = 1u << 31;
    static constexpr u64 SMALL = 1 << 12;  // such values are taken to be constants; more would invite accidents

    u64 key_of(Value value) const { return std::min(value, field_.prime - value); }
    bool is_small(Value value) const { return key_of(field_.decode(value)) < SMALL; }
    size_t find(u64 key) const;
    void name(Value value, u32 node);
    u32 node_of(Value value);
    u32 next_node();

    Field field_;
    std::vector<Slot> slots_;
    std::vector<u32> operands_;
    size_t named_ = 0;
    u32 nodes_ = 1;
};
