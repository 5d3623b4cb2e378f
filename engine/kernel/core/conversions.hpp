// Between the kernel's types and Python's, which sees plain residues, and points as tuples.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "matrix.hpp"
#include "point.hpp"

namespace py = pybind11;

namespace pybind11::detail {
template <>
struct type_caster<Point> {
    PYBIND11_TYPE_CASTER(Point, const_name("tuple[int, ...]"));
    bool load(handle source, bool) {
        if (!PyTuple_Check(source.ptr()) || PyTuple_GET_SIZE(source.ptr()) > MAX_SIZE) return false;
        value = Point();
        for (int i = 0; i < PyTuple_GET_SIZE(source.ptr()); ++i) {
            long index = handle(PyTuple_GET_ITEM(source.ptr(), i)).cast<long>();
            if (std::abs(index) > MAX_EXCESS) throw std::overflow_error("an index is past its limit");
            value[i] = std::int16_t(index);
        }
        return true;
    }
};
}  // namespace pybind11::detail

template <class Function>
auto without_gil(Function function) {
    py::gil_scoped_release release;
    return function();
}

inline py::tuple to_tuple(const Point& point, int size) {
    py::tuple result(size);
    for (int i = 0; i < size; ++i) result[i] = point[i];
    return result;
}

inline py::list to_tuples(const std::vector<Point>& points, int size) {
    py::list result;
    for (const Point& point : points) result.append(to_tuple(point, size));
    return result;
}

inline py::dict to_dict(const Field& field, const Combination& terms, int size) {
    py::dict result;
    for (const auto& [point, value] : terms) result[to_tuple(point, size)] = field.decode(value);
    return result;
}

inline py::tuple to_tuple(const Box& box, int size) {
    py::list high;
    for (int i = 0; i < size; ++i)
        high.append(box.high[i] == Box::UNBOUNDED ? py::object(py::none()) : py::int_(box.high[i]));
    return py::make_tuple(to_tuple(box.low, size), py::tuple(high));
}

inline Box to_box(const py::tuple& bounds) {
    Box box{bounds[0].cast<Point>()};
    int i = 0;
    for (std::optional<int> high : bounds[1].cast<std::vector<std::optional<int>>>())
        box.high.at.at(i++) = std::int16_t(high ? std::clamp(*high, -1, MAX_EXCESS) : Box::UNBOUNDED);
    return box;
}

inline SparseRow to_row(const Field& field, const py::dict& entries) {
    SparseRow row;
    for (auto [index, value] : entries) row.push_back({index.cast<u32>(), field.encode(value.cast<u64>())});
    return row;
}

inline py::list to_dicts(const Field& field, const std::vector<SparseRow>& rows) {
    py::list result;
    for (const SparseRow& row : rows) {
        py::dict entries;
        for (const Entry& entry : row) entries[py::int_(entry.index)] = py::int_(field.decode(entry.value));
        result.append(entries);
    }
    return result;
}
