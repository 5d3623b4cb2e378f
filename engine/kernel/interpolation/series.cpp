#include "series.hpp"

#include <algorithm>
#include <cstdlib>

namespace syzibp::interpolation {
namespace {

enum Kind : uint32_t { SUM = 0, INVERSE = 1, INTEGER = 2 };
constexpr uint32_t SUBTRACT = 1u << 31, FIRST_INPUT = 2;
constexpr int ENDLESS = 1 << 28;  // as a lowest power it marks zero, and as a highest a series that does not end

int sum_of(int a, int b) { return a >= ENDLESS || b >= ENDLESS ? ENDLESS : std::min(a + b, ENDLESS); }

// Calls visit(a, b, subtracted) for each product of a SUM.
template <class Visit>
void for_products(const uint32_t* instruction, Visit visit) {
    for (const uint32_t *pair = instruction + 1, *end = pair + 2 * size_t(*instruction >> 2); pair < end; pair += 2)
        visit(pair[0] & ~SUBTRACT, pair[1], pair[0] & SUBTRACT);
}

// Truncated series at one point. Node n is known below the power precision[n].
class Trial {
  public:
    Trial(const Field& field, size_t nodes, int terms)
        : spans{std::vector<int>(nodes, ENDLESS), std::vector<int>(nodes, -ENDLESS)},
          field_(field),
          terms_(terms),
          precision_(nodes, ENDLESS),
          coefficients_(nodes * size_t(terms)) {}

    void set(size_t node, uint64_t constant, uint64_t slope = 0) {
        at(node)[0] = constant;
        at(node)[1] = slope;
        settle(node, 0, slope != 0, ENDLESS);
    }

    void add(size_t node, const uint32_t* instruction) {
        const std::vector<int>&lowest = spans.lowest, &highest = spans.highest;
        int low = ENDLESS, high = -ENDLESS, precision = ENDLESS;
        for_products(instruction, [&](uint32_t a, uint32_t b, uint32_t) {
            if (lowest[a] == ENDLESS || lowest[b] == ENDLESS) return;
            low = std::min(low, lowest[a] + lowest[b]);
            high = std::max(high, sum_of(highest[a], highest[b]));
            precision = std::min({precision, sum_of(precision_[a], lowest[b]), sum_of(precision_[b], lowest[a])});
        });
        if (low == ENDLESS) return;
        if (high >= low + terms_) precision = std::min(precision, low + terms_);
        uint64_t* result = at(node);
        for_products(instruction, [&](uint32_t a, uint32_t b, uint32_t subtracted) {
            if (lowest[a] == ENDLESS || lowest[b] == ENDLESS) return;
            const int offset = lowest[a] + lowest[b] - low;
            if (length(a) > length(b)) std::swap(a, b);
            for (int k = offset; k < terms_ && k - offset < length(a) + length(b) - 1; ++k) {
                uint128 sum = 0;
                for (int i = 0; i < length(a) && i <= k - offset; ++i) sum += uint128(at(a)[i]) * at(b)[k - offset - i];
                const uint64_t product = field_.reduce(sum);
                result[k] = subtracted ? field_.minus(result[k], product) : field_.plus(result[k], product);
            }
        });
        settle(node, low, high, precision);
    }

    bool invert(size_t node, uint32_t pivot) {
        const int low = spans.lowest[pivot];
        if (low >= precision_[pivot]) return false;
        uint64_t* result = at(node);
        result[0] = field_.inverse(at(pivot)[0]);
        const bool single = spans.highest[pivot] == low;
        for (int k = 1; k < terms_ && !single; ++k) {
            uint128 sum = 0;
            for (int i = 1; i <= k; ++i) sum += uint128(at(pivot)[i]) * result[k - i];
            result[k] = field_.times(field_.negative(field_.reduce(sum)), result[0]);
        }
        const int known = std::min(terms_, precision_[pivot] - low);
        settle(node, -low, single ? -low : ENDLESS, single ? ENDLESS : known - low);
        return true;
    }

    Spans spans;

  private:
    uint64_t* at(size_t node) { return &coefficients_[node * size_t(terms_)]; }
    int length(size_t node) const { return std::min(terms_, spans.highest[node] - spans.lowest[node] + 1); }

    // Drops the leading coefficients that have cancelled.
    void settle(size_t node, int low, int high, int precision) {
        uint64_t* series = at(node);
        int zeros = 0;
        while (zeros < terms_ && low + zeros < precision && !series[zeros]) ++zeros;
        std::rotate(series, series + zeros, series + terms_);
        if (low + zeros > high) return;
        spans.lowest[node] = low + zeros;
        spans.highest[node] = high;
        precision_[node] = high < precision ? ENDLESS : precision;
    }

    Field field_;
    int terms_;
    std::vector<int> precision_;
    Residues coefficients_;
};

// The highest power of each node that the outputs need.
std::vector<int> needed_powers(const Program& program, const std::vector<uint32_t>& starts, const Spans& spans,
                               int order) {
    const std::vector<int>& lowest = spans.lowest;
    std::vector<int> needed(lowest.size(), -ENDLESS);
    const auto need = [&](uint32_t node, int power) { needed[node] = std::max(needed[node], power); };
    for (const uint32_t node : program.outputs) need(node, order);
    for (size_t i = starts.size(); i--;) {
        const size_t node = FIRST_INPUT + program.inputs + i;
        const uint32_t* instruction = &program.code[starts[i]];
        const int power = needed[node] = std::min(needed[node], spans.highest[node]);
        if (power < lowest[node]) continue;
        if ((*instruction & 3) == INVERSE) need(instruction[1], power - 2 * lowest[node]);
        if ((*instruction & 3) != SUM) continue;
        for_products(instruction, [&](uint32_t a, uint32_t b, uint32_t) {
            if (sum_of(lowest[a], lowest[b]) > power) return;
            need(a, power - lowest[b]);
            need(b, power - lowest[a]);
        });
    }
    return needed;
}

class Writer {
  public:
    explicit Writer(Program& program) : code_(program.code), next_(FIRST_INPUT + program.inputs) {}

    void product(uint32_t a, uint32_t b, uint32_t subtracted = 0) {
        if (a && b) pairs_.insert(pairs_.end(), {a | subtracted, b});
    }

    // The sum of the products since the last one.
    uint32_t sum() {
        if (pairs_.empty()) return 0;
        code_.push_back(uint32_t(pairs_.size() / 2) << 2 | SUM);
        code_.insert(code_.end(), pairs_.begin(), pairs_.end());
        pairs_.clear();
        return next_++;
    }

    uint32_t instruction(std::initializer_list<uint32_t> words) {
        code_.insert(code_.end(), words);
        return next_++;
    }

    uint32_t integer(int64_t value) {
        const auto size = uint64_t(std::abs(value));
        product(instruction({INTEGER, uint32_t(size), uint32_t(size >> 32)}), 1, value < 0 ? SUBTRACT : 0);
        return sum();
    }

  private:
    Code& code_;
    Code pairs_;
    uint32_t next_;
};

}  // namespace

std::vector<uint32_t> instruction_starts(const uint32_t* code, size_t size) {
    std::vector<uint32_t> starts;
    for (size_t i = 0; i < size;) {
        starts.push_back(uint32_t(i));
        const uint32_t kind = code[i] & 3;
        i += 1 + (kind == SUM ? 2 * size_t(code[i] >> 2) : kind == INVERSE ? 1 : 2);
    }
    return starts;
}

Spans find_spans(const Program& program, const Expansion& expansion, const Field& field, const Residues& point,
                 int terms) {
    const std::vector<uint32_t> starts = instruction_starts(program.code.data(), program.code.size());
    const size_t first = FIRST_INPUT + program.inputs;
    Trial trial(field, first + starts.size(), terms);
    trial.set(1, 1);
    for (size_t i = 0; i < program.inputs; ++i)
        if (i != expansion.variable) trial.set(FIRST_INPUT + i, point[i]);
    const uint64_t size = field.reduce(uint64_t(std::abs(expansion.dimension)));
    trial.set(FIRST_INPUT + expansion.variable, expansion.dimension < 0 ? field.negative(size) : size, field.p - 2);
    for (size_t i = 0; i < starts.size(); ++i) {
        const uint32_t* instruction = &program.code[starts[i]];
        if ((*instruction & 3) == SUM)
            trial.add(first + i, instruction);
        else if ((*instruction & 3) == INTEGER)
            trial.set(first + i, field.reduce(uint64_t(instruction[2]) << 32 | instruction[1]));
        else if (!trial.invert(first + i, instruction[1]))
            return {};
    }
    return std::move(trial.spans);
}

bool expand_program(const Program& program, const Expansion& expansion, const Spans& spans, size_t limit,
                    Program& expanded, std::vector<int>& lowest_of_outputs) {
    const std::vector<uint32_t> starts = instruction_starts(program.code.data(), program.code.size());
    const std::vector<int> needed = needed_powers(program, starts, spans, expansion.order);
    const std::vector<int>& lowest = spans.lowest;
    expanded = {program.inputs - 1, {}, {}};
    Writer writer(expanded);

    // The new nodes of old node n, from its lowest power up, are nodes[offsets[n]] to nodes[offsets[n + 1] - 1].
    Code nodes{1};
    std::vector<size_t> offsets{0, 0, 1};
    const auto count = [&](uint32_t node) { return int(offsets[node + 1] - offsets[node]); };
    const auto coefficient = [&](uint32_t node, int power) {
        const int k = power - lowest[node];
        return k >= 0 && k < count(node) ? nodes[offsets[node] + size_t(k)] : 0;
    };
    for (uint32_t i = 0; i < program.inputs; ++i) {
        if (i != expansion.variable) nodes.push_back(FIRST_INPUT + i - (i > expansion.variable));
        if (i == expansion.variable && expansion.dimension) nodes.push_back(writer.integer(expansion.dimension));
        if (i == expansion.variable) nodes.push_back(writer.integer(-2));
        offsets.push_back(nodes.size());
    }
    for (const uint32_t start : starts) {
        const size_t node = offsets.size() - 1, own = nodes.size();
        const uint32_t* instruction = &program.code[start];
        for (int power = lowest[node]; power <= needed[node]; ++power) {
            if ((*instruction & 3) == INTEGER) {
                nodes.push_back(writer.instruction({INTEGER, instruction[1], instruction[2]}));
            } else if ((*instruction & 3) == SUM) {
                for_products(instruction, [&](uint32_t a, uint32_t b, uint32_t subtracted) {
                    if (count(a) > count(b)) std::swap(a, b);
                    for (int k = lowest[a]; k < lowest[a] + count(a); ++k)
                        writer.product(coefficient(a, k), coefficient(b, power - k), subtracted);
                });
                nodes.push_back(writer.sum());
            } else if (const uint32_t pivot = instruction[1]; power == lowest[node]) {
                nodes.push_back(writer.instruction({INVERSE, coefficient(pivot, -power)}));
            } else {
                const int k = power - lowest[node];
                for (int i = 1; i <= k; ++i)
                    writer.product(coefficient(pivot, lowest[pivot] + i), nodes[own + size_t(k - i)]);
                writer.product(writer.sum(), nodes[own], SUBTRACT);
                nodes.push_back(writer.sum());
            }
        }
        offsets.push_back(nodes.size());
        if (expanded.code.size() > limit) return false;
    }
    for (const uint32_t node : program.outputs) {
        lowest_of_outputs.push_back(std::min(lowest[node], expansion.order + 1));
        for (int power = lowest[node]; power <= expansion.order; ++power)
            expanded.outputs.push_back(coefficient(node, power));
    }
    return true;
}

}  // namespace syzibp::interpolation
