#include "graph.hpp"

#include <numeric>
#include <string>

namespace syzibp::evaluator {

Graph::Graph(uint64_t inputs, Words code, Words outputs, const Poll& poll) : code_(code), outputs_(outputs) {
    if (inputs > MAX_INPUTS) throw BadProgram("it has more than " + std::to_string(MAX_INPUTS) + " inputs");
    if (code.size > UINT32_MAX) throw BadProgram("its code is longer than 16 GiB");
    first_ = FIRST_INPUT + uint32_t(inputs);
    aliases_.resize(first_);
    std::iota(aliases_.begin(), aliases_.end(), 0u);
    Pacer pacer(poll);
    for (size_t at = 0; at < code.size;) {
        const uint32_t node = size();
        const auto fault = [node](const char* cause) { return BadProgram("node " + std::to_string(node) + cause); };
        if (node == SIGN - 1) throw fault(" is past the limit on nodes");
        starts_.push_back(uint32_t(at));
        if (kind(node) > INTEGER) throw fault(" is of an unknown kind");
        const Words words = operands(node);
        const size_t length = 1 + (kind(node) == INTEGER ? 2 : words.size);
        if (length > code.size - at) throw fault(" runs past the end of the code");
        bool ahead = kind(node) == INVERSE && words.data[0] >= node;
        for (size_t i = 0; i + 1 < words.size; i += 2)
            ahead |= ((words.data[i] & ~SIGN) >= node) | (words.data[i + 1] >= node);
        if (ahead) throw fault(" uses a node that does not precede it");
        aliases_.push_back(folded(node));
        at += length;
        pacer.advance(length);
    }
    for (uint32_t output : outputs)
        if (output >= size()) throw BadProgram("an output names node " + std::to_string(output) + ", which it lacks");
}

uint32_t Graph::folded(uint32_t node) const {
    const Words words = operands(node);
    if (kind(node) == INTEGER) return integer(node) <= 1 ? uint32_t(integer(node)) : node;
    if (kind(node) == INVERSE) return (alias(words.data[0]) & ~SIGN) == ONE ? alias(words.data[0]) : node;
    if (words.size == 0) return 0;
    if (words.size > 2) return node;
    const uint32_t a = alias(words.data[0]), b = alias(words.data[1]);
    if ((a & ~SIGN) == ONE) return b ^ (a & SIGN);
    if ((b & ~SIGN) == ONE) return a ^ (b & SIGN);
    return node;
}

Compaction::Compaction(const Graph& graph, const Poll& poll) : graph_(graph), needed_(graph.size()) {
    Pacer pacer(poll);
    for (uint32_t output : graph.outputs()) needed_[output] = true;
    for (uint32_t node = graph.size(); node-- > graph.first_instruction();) {
        if (!needed_[node]) continue;
        const Words operands = graph.operands(node);
        for (uint32_t operand : operands) needed_[operand & ~SIGN] = true;
        code_size_ += 1 + (graph.kind(node) == INTEGER ? 2 : operands.size);
        pacer.advance(operands.size);
    }
}

void Compaction::write(uint32_t* code, uint32_t* outputs, const Poll& poll) const {
    Pacer pacer(poll);
    std::vector<uint32_t> numbers(graph_.size());
    uint32_t next = graph_.first_instruction();
    std::iota(numbers.begin(), numbers.begin() + next, 0u);
    for (uint32_t node = graph_.first_instruction(); node < graph_.size(); ++node) {
        if (!needed_[node]) continue;
        const Words operands = graph_.operands(node);
        *code++ = operands.data[-1];
        for (uint32_t operand : operands) *code++ = numbers[operand & ~SIGN] | (operand & SIGN);
        if (graph_.kind(node) == INTEGER) {
            *code++ = uint32_t(graph_.integer(node));
            *code++ = uint32_t(graph_.integer(node) >> 32);
        }
        numbers[node] = next++;
        pacer.advance(operands.size);
    }
    for (uint32_t output : graph_.outputs()) *outputs++ = numbers[output];
}

}  // namespace syzibp::evaluator
