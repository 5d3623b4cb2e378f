#include "tape.hpp"

Tape::Tape(const Field& field, const std::vector<Value>& inputs) : field_(field.unrecorded()), slots_(1 << 12) {
    name(field.one, next_node());
    for (Value input : inputs) name(input, next_node());
}

size_t Tape::find(u64 key) const {
    size_t mask = slots_.size() - 1, at = (key * 0x9e3779b97f4a7c15 >> 24) & mask;
    while (slots_[at].key && slots_[at].key != key) at = (at + 1) & mask;
    return at;
}

void Tape::name(Value value, u32 node) {
    if (3 * ++named_ > 2 * slots_.size()) {
        std::vector<Slot> old(2 * slots_.size());
        old.swap(slots_);
        for (const Slot& slot : old)
            if (slot.key) slots_[find(slot.key)] = slot;
    }
    u64 key = key_of(value);
    slots_[find(key)] = {key, key == value ? node : node ^ NEGATED};
}

u32 Tape::next_node() {
    if (nodes_ == NEGATED) throw std::length_error("the recorded program has too many nodes");
    return nodes_++;
}

u32 Tape::node_of(Value value) {
    if (!value) return 0;
    u64 key = key_of(value);
    const Slot& slot = slots_[find(key)];
    if (slot.key) return key == value ? slot.node : slot.node ^ NEGATED;
    if (!is_small(value)) throw std::logic_error("a value was computed off the tape");
    integer(key_of(field_.decode(value)));
    return node_of(value);
}

void Tape::integer(u64 number) {
    Value value = field_.encode(number);
    if (!value || slots_[find(key_of(value))].key) return;
    code.insert(code.end(), {INTEGER, u32(number), u32(number >> 32)});
    name(value, next_node());
}

void Tape::sum(Value value, const std::vector<Product>& products) {
    operands_.clear();
    for (auto [a, b] : products) {
        if (!a || !b) continue;
        u32 left = node_of(a), right = node_of(b);
        operands_.push_back(left ^ (right & NEGATED));
        operands_.push_back(right & ~NEGATED);
    }
    code.push_back(u32(operands_.size() / 2) << 2 | SUM);
    code.insert(code.end(), operands_.begin(), operands_.end());
    name(value, next_node());
}

void Tape::inverse(Value value, Value of) {
    if (knows(value)) return;
    u32 operand = node_of(of);
    code.insert(code.end(), {INVERSE, operand & ~NEGATED});
    name(value, next_node() ^ (operand & NEGATED));
}

u32 Tape::output(Value value) {
    u32 node = node_of(value);
    if (!(node & NEGATED)) return node;
    code.insert(code.end(), {1 << 2 | SUM, node, 1});
    return next_node();
}
