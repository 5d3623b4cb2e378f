// Integrals and shifts within a sector, their order, and a hash table of them.
//
// Index i is kept as its excess: n - 1 on a line and -n on a numerator. The sector is where no excess is negative.
#pragma once

#include <algorithm>
#include <cstring>

#include "field.hpp"

constexpr int MAX_SIZE = 32;
constexpr int MAX_EXCESS = 4000;  // far from the ends of 16 bits, so adding a shift cannot overflow

struct Point {
    std::array<std::int16_t, MAX_SIZE> at{};

    static Point filled(int value) {
        Point point;
        point.at.fill(std::int16_t(value));
        return point;
    }
    std::int16_t& operator[](int i) { return at[i]; }
    int operator[](int i) const { return at[i]; }

    template <class Function>
    Point with(const Point& other, Function function) const {
        Point result;
        for (int i = 0; i < MAX_SIZE; ++i) result.at[i] = std::int16_t(function(at[i], other.at[i]));
        return result;
    }
    Point operator+(const Point& other) const { return with(other, [](int a, int b) { return a + b; }); }
    Point operator-(const Point& other) const { return with(other, [](int a, int b) { return a - b; }); }

    bool in_sector() const {
        std::int16_t signs = 0;
        for (int i = 0; i < MAX_SIZE; ++i) signs |= at[i];
        return signs >= 0;
    }
    template <class Test>
    u32 where(int size, Test test) const {
        u32 mask = 0;
        for (int i = 0; i < size; ++i) mask |= u32(test(at[i])) << i;
        return mask;
    }
};

// The points with low <= point <= high.
struct Box {
    static constexpr int UNBOUNDED = 3 * MAX_EXCESS;
    Point low, high = Point::filled(UNBOUNDED);

    bool contains(const Point& point) const { return (point - low).in_sector() && (high - point).in_sector(); }
    // Keep the points p for which p + offset is in `other`.
    void restrict_to(const Box& other, const Point& offset) {
        low = low.with(other.low - offset, [](int a, int b) { return std::max(a, b); });
        Point top = other.high.with(offset, [](int a, int b) { return a == UNBOUNDED ? a : a - b; });
        high = high.with(top, [](int a, int b) { return std::min(a, b); });
    }
};

// A point as a few words and a hash. Both are linear, so the key of a sum is the sum of the keys.
struct Key {
    u64 hash = 0;
    std::array<u64, MAX_SIZE / 4> words{};

    Key() = default;
    Key(const Point& point, int size) {
        for (int i = 0; i < size; ++i) {
            words[i / 4] += u64(std::int64_t(point[i])) << 16 * (i % 4);
            hash += u64(std::int64_t(point[i])) * weight(i);
        }
    }
    static u64 weight(int i) {
        static constexpr auto weights = [] {
            std::array<u64, MAX_SIZE> result{};
            u64 state = 0;
            for (u64& weight : result) {
                u64 z = state += 0x9e3779b97f4a7c15;
                z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
                z = (z ^ z >> 27) * 0x94d049bb133111eb;
                weight = z ^ z >> 31;
            }
            return result;
        }();
        return weights[i];
    }
};

// Numbers distinct points from 0 in the order of their arrival.
class PointTable {
public:
    explicit PointTable(int size) : size_(size), width_((size + 3) / 4), slots_(64) {}

    u32 count() const { return count_; }
    void prefetch(u64 hash) const { __builtin_prefetch(&slots_[hash >> shift_]); }

    // The number of the point a + b.
    u32 number(const Key& a, const Key& b) {
        u64 hash = a.hash + b.hash;
        size_t at = hash >> shift_;
        for (; slots_[at].successor; at = (at + 1) & (slots_.size() - 1)) {
            if (slots_[at].tag != u32(hash >> 32)) continue;
            const u64* stored = &words_[size_t(slots_[at].successor - 1) * width_];
            u64 difference = 0;
            for (int w = 0; w < width_; ++w) difference |= stored[w] ^ (a.words[w] + b.words[w]);
            if (!difference) return slots_[at].successor - 1;
        }
        for (int w = 0; w < width_; ++w) words_.push_back(a.words[w] + b.words[w]);
        slots_[at] = {u32(hash >> 32), ++count_};
        if (2 * size_t(count_) > slots_.size()) rehash();
        return count_ - 1;
    }
    u32 number(const Point& point) { return number(Key(point, size_), Key()); }

    // A number that stands for no point.
    u32 reserve_number() {
        words_.resize(words_.size() + width_);
        return count_++;
    }

    Point point(u32 number) const {
        Point result;
        for (int w = 0; w < width_; ++w) {
            u64 biased = words_[size_t(number) * width_ + w] + 0x8000800080008000;
            for (int k = 0; k < 4; ++k) result[4 * w + k] = std::int16_t(int(biased >> 16 * k & 0xffff) - 0x8000);
        }
        return result;
    }

private:
    struct Slot {
        u32 tag, successor;
    };

    void rehash() {
        if (shift_ == 32) throw std::length_error("too many integrals in one sector");
        std::vector<Slot> old(2 * slots_.size());
        old.swap(slots_);
        --shift_;
        for (const Slot& slot : old) {
            if (!slot.successor) continue;
            size_t at = slot.tag >> (shift_ - 32);
            while (slots_[at].successor) at = (at + 1) & (slots_.size() - 1);
            slots_[at] = slot;
        }
    }

    int size_, width_, shift_ = 58;
    u32 count_ = 0;
    std::vector<Slot> slots_;
    std::vector<u64> words_;
};

// The weight of a point or a shift (paper, section 3.1): dots, then rank, then the indices in the order `priority`.
struct Order {
    int size;
    u32 sector;
    std::vector<int> priority;

    bool is_line(int i) const { return sector >> i & 1; }
    std::pair<int, int> dots_and_rank(const Point& point) const {
        int dots = 0, total = 0;
        for (int i = 0; i < size; ++i) {
            total += point[i];
            dots += is_line(i) ? point[i] : 0;
        }
        return {dots, total - dots};
    }
    // For points with equal dots and rank.
    bool breaks_tie_above(const Point& a, const Point& b) const {
        for (int i : priority)
            if (a[i] != b[i]) return a[i] > b[i];
        return false;
    }
    // Positions in `points`, highest first.
    std::vector<u32> descending(const std::vector<Point>& points) const {
        std::vector<std::pair<int, int>> grades;
        std::vector<u32> positions;
        for (const Point& point : points) {
            positions.push_back(u32(grades.size()));
            grades.push_back(dots_and_rank(point));
        }
        std::sort(positions.begin(), positions.end(), [&](u32 a, u32 b) {
            return grades[a] != grades[b] ? grades[a] > grades[b] : breaks_tie_above(points[a], points[b]);
        });
        return positions;
    }
};
