// Turns a program into one that computes the Laurent coefficients of its outputs in eps.
#pragma once

#include "field.hpp"

namespace syzibp::interpolation {

using Code = std::vector<uint32_t>;

// A program in the format of engine/program.py, already checked and without unused nodes.
struct Program {
    uint32_t inputs;
    Code code, outputs;
};

// Where the instruction of each node after the inputs begins.
std::vector<uint32_t> instruction_starts(const uint32_t* code, size_t size);

// Input `variable` becomes dimension - 2 eps. Outputs are wanted through eps^order.
struct Expansion {
    uint32_t variable;
    int64_t dimension;
    int order;
};

// Node n has no power of eps below lowest[n] or above highest[n].
struct Spans {
    std::vector<int> lowest, highest;
};

// Finds the spans by arithmetic on series of `terms` terms at one point. They are empty if that is too few terms to
// find the leading one of some pivot.
Spans find_spans(const Program& program, const Expansion& expansion, const Field& field, const Residues& point,
                 int terms);

// The new program lacks the input `variable`. Each output gives way to its coefficients from its lowest power through
// the order, and `lowest` receives those powers. False if the code would exceed `limit` words.
bool expand_program(const Program& program, const Expansion& expansion, const Spans& spans, size_t limit,
                    Program& expanded, std::vector<int>& lowest);

}  // namespace syzibp::interpolation
