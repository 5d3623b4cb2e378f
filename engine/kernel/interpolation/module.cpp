// The Python face of the reconstruction's inner loops. _interpolation.pyi describes it.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstring>
#include <optional>
#include <string_view>

#include "series.hpp"
#include "slice.hpp"
#include "table.hpp"

namespace py = pybind11;
using namespace syzibp::interpolation;

namespace {

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Release = py::gil_scoped_release;

void require(bool condition) {
    if (!condition) throw std::invalid_argument("an argument has the wrong shape or range");
}

template <class T>
Array<T> array_of(std::initializer_list<size_t> shape) {
    return Array<T>(std::vector<py::ssize_t>(shape.begin(), shape.end()));
}

template <class T>
Array<T> copy_of(const std::vector<T>& items) {
    return Array<T>(py::ssize_t(items.size()), items.data());
}

template <class T>
std::vector<T> vector_of(const py::bytes& bytes) {
    const std::string_view view = bytes;
    require(view.size() % sizeof(T) == 0);
    std::vector<T> items(view.size() / sizeof(T));
    if (!items.empty()) std::memcpy(items.data(), view.data(), view.size());
    return items;
}

template <class T>
py::bytes bytes_of(const std::vector<T>& items) {
    return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)};
}

struct Slice {
    Field field;
    std::vector<Quotient> functions;

    // Calls fill(function, row) on each row of a new array.
    template <class T, class Fill>
    Array<T> rows(size_t width, Fill fill) {
        Array<T> result = array_of<T>({functions.size(), width});
        T* row = result.mutable_data();
        {
            const Release released;
            for (Quotient& function : functions) fill(function, std::exchange(row, row + width));
        }
        return result;
    }
};

void fit(Slice& slice, const Array<uint64_t>& values, const Array<int64_t>& places, uint64_t start, uint64_t step,
         size_t begin, size_t end) {
    require(values.ndim() == 2 && values.shape(1) == places.size() && end <= size_t(places.size()));
    const auto table = values.unchecked<2>();
    const Release released;
    Residues column(size_t(table.shape(0)));
    const Fitter fitter(slice.field, start, step, column.size());
    for (size_t j = begin; j < end; ++j) {
        for (size_t i = 0; i < column.size(); ++i) column[i] = table(i, j);
        slice.functions.at(size_t(places.data()[j])) = fitter.fit(column);
    }
}

void bind_slice(py::module_& module) {
    py::class_<Slice>(module, "Slice")
        .def(py::init([](uint64_t prime, size_t count) { return Slice{Field(prime), std::vector<Quotient>(count)}; }))
        .def("fit", fit)
        .def("function",
             [](const Slice& slice, size_t j) {
                 return std::pair(slice.functions.at(j).numerator, slice.functions.at(j).denominator);
             })
        .def("degrees",
             [](Slice& slice) {
                 return slice.rows<int32_t>(2, [](const Quotient& function, int32_t* row) {
                     row[0] = int32_t(function.numerator.size()) - 1;
                     row[1] = int32_t(function.denominator.size()) - 1;
                 });
             })
        .def("divide_out",
             [](Slice& slice, const Residues& factor) {
                 require(factor.size() > 1 && factor.back() == 1);
                 Residues scratch;
                 return slice.rows<int32_t>(1, [&](Quotient& function, int32_t* row) {
                     *row = divide_out(slice.field, function.denominator, factor, scratch);
                     if (!*row) *row = -divide_out(slice.field, function.numerator, factor, scratch);
                 });
             })
        .def("elasticities",
             [](Slice& slice, uint64_t x) {
                 return slice.rows<uint64_t>(
                     1, [&](const Quotient& function, uint64_t* row) { *row = elasticity(slice.field, function, x); });
             })
        .def("lowest_power",
             [](const Slice& slice) {
                 int lowest = 0;
                 for (const Quotient& function : slice.functions) lowest = std::min(lowest, leading_power(function));
                 return lowest;
             })
        .def("expand", [](Slice& slice, int lowest, int highest) {
            require(lowest <= highest);
            return slice.rows<uint64_t>(size_t(highest - lowest + 1), [&](const Quotient& function, uint64_t* row) {
                expand(slice.field, function, lowest, highest, row);
            });
        });
}

py::tuple request(Interpolator& self) {
    self.request();
    const size_t axes = self.lattice().axes();
    auto nodes = array_of<uint16_t>({self.requested_points().size(), axes});
    uint16_t* node = nodes.mutable_data();
    for (const Point point : self.requested_points())
        for (size_t axis = 0; axis < axes; ++axis)
            *node++ = point == NOWHERE ? uint16_t(self.node_counts()[axis] - 1) : self.lattice().exponents(point)[axis];
    return py::make_tuple(nodes, copy_of(self.requested_polynomials()));
}

Array<uint64_t> pick(Interpolator& self, size_t first, const Array<uint64_t>& values, const Array<int64_t>& columns) {
    require(values.ndim() == 2 && size_t(columns.size()) == self.requested_polynomials().size());
    const auto count = size_t(values.shape(0)), width = size_t(values.shape(1));
    const int64_t* column = columns.data();
    require(first + count <= self.requested_points().size());
    require(std::all_of(column, column + columns.size(), [&](int64_t c) { return size_t(c) < width; }));
    Residues picked;
    self.for_wanted(first, count, [&, table = values.data()](size_t j, size_t point, uint64_t&) {
        picked.push_back(table[point * width + size_t(column[j])]);
    });
    return copy_of(picked);
}

void store(Interpolator& self, size_t first, size_t count, const Array<uint64_t>& picked) {
    require(first + count <= self.requested_points().size());
    const uint64_t *next = picked.data(), *end = next + picked.size();
    self.for_wanted(first, count, [&](size_t, size_t, uint64_t& value) {
        require(next < end);
        value = *next++;
    });
    require(next == end);
}

// A method on a range of polynomials, run without the GIL.
template <class Result>
auto on_range(Result (Interpolator::*method)(size_t, size_t)) {
    return [method](Interpolator& self, size_t begin, size_t end) {
        require(end <= self.polynomials().size() && self.radix().size());
        const Release released;
        return (self.*method)(begin, end);
    };
}

void bind_interpolator(py::module_& module) {
    py::class_<Interpolator>(module, "Interpolator")
        .def(py::init([](const Array<uint16_t>& degrees) {
            require(degrees.ndim() == 2);
            return new Interpolator(size_t(degrees.shape(0)), size_t(degrees.shape(1)),
                                    {degrees.data(), degrees.data() + degrees.size()});
        }))
        .def_property_readonly("node_counts", &Interpolator::node_counts)
        .def("begin",
             [](Interpolator& self, uint64_t prime, const std::vector<Residues>& nodes) {
                 require(std::equal(nodes.begin(), nodes.end(), self.node_counts().begin(), self.node_counts().end(),
                                    [](const Residues& axis, size_t count) { return axis.size() == count; }));
                 self.begin(prime, nodes);
             })
        .def("grow", &Interpolator::grow, py::call_guard<Release>())
        .def("request", request)
        .def("pick", pick)
        .def("store", store)
        .def("examine", on_range(&Interpolator::examine))
        .def("solve", on_range(&Interpolator::solve))
        .def("lift", on_range(&Interpolator::lift))
        .def("commit", &Interpolator::commit)
        .def("open_terms", [](Interpolator& self) {
            size_t terms = 0;
            for (const Interpolant& polynomial : self.polynomials())
                if (!polynomial.finished) terms += polynomial.terms.size();
            return terms;
        });
}

using Packed = std::tuple<py::bytes, py::bytes, size_t>;  // exponents, words, width

Table* new_table(size_t count, size_t variables, const std::vector<Packed>& packed) {
    std::vector<Polynomial> factors;
    for (const auto& [exponents, words, width] : packed) {
        factors.push_back({variables, width, vector_of<uint16_t>(exponents), vector_of<uint64_t>(words)});
        require(width && factors.back().exponents.size() == factors.back().size() * variables);
    }
    return new Table(count, variables, std::move(factors));
}

void assemble(Table& table, Interpolator& source, const Embedding& embedding, const Array<int32_t>& powers,
              const Array<int64_t>& degrees, size_t begin, size_t end) {
    const size_t factors = table.factor_count(), scalings = embedding.scalings.size();
    require(size_t(powers.size()) == table.size() * factors && size_t(degrees.size()) == table.size() * scalings);
    require(end <= table.size() && table.size() == source.polynomials().size());
    const Release released;
    for (size_t j = begin; j < end; ++j)
        table.assemble(j, source, embedding, powers.data() + j * factors, degrees.data() + j * scalings);
}

void bind_table(py::module_& module) {
    py::class_<Scaling>(module, "Scaling").def(py::init<size_t, size_t, std::vector<int64_t>>());
    py::class_<Embedding>(module, "Embedding")
        .def(py::init<std::vector<size_t>, std::vector<size_t>, std::vector<Scaling>>());
    py::class_<Table>(module, "Table")
        .def(py::init(&new_table))
        .def("__len__", &Table::size)
        .def("assemble", assemble)
        .def("text", &Table::text)
        .def("occurring", &Table::occurring)
        .def("terms", [](const Table& table, size_t j) { return table[j].numerator.size(); })
        .def("numerator",
             [](const Table& table, size_t j) {
                 const Polynomial& numerator = table[j].numerator;
                 return Packed(bytes_of(numerator.exponents), bytes_of(numerator.words), numerator.width);
             })
        .def("denominator",
             [](const Table& table, size_t j) { return std::pair(bytes_of(table[j].scale), table[j].factors); })
        .def("values", [](const Table& table, uint64_t prime, const Residues& point, size_t begin, size_t end) {
            require(point.size() == table.variables() && begin <= end && end <= table.size());
            Residues values(end - begin);
            bool defined;
            {
                const Release released;
                defined = table.values(Field(prime), point, begin, end, values.data());
            }
            return defined ? std::optional(copy_of(values)) : std::nullopt;
        });
}

py::object laurent_program(const std::tuple<uint32_t, py::bytes, py::bytes>& parts,
                           const std::tuple<uint32_t, int64_t, int>& around, uint64_t prime, const Residues& point,
                           const std::vector<int>& trial_terms, size_t limit) {
    const auto& [inputs, code, outputs] = parts;
    const auto& [variable, dimension, order] = around;
    require(variable < inputs && point.size() == inputs);
    const Program program{inputs, vector_of<uint32_t>(code), vector_of<uint32_t>(outputs)};
    const Expansion expansion{variable, dimension, order};
    Program expanded;
    std::vector<int> lowest;
    bool done;
    {
        const Release released;
        Spans spans;
        for (const int terms : trial_terms)
            if (spans.lowest.empty()) spans = find_spans(program, expansion, Field(prime), point, terms);
        done = !spans.lowest.empty() && expand_program(program, expansion, spans, limit, expanded, lowest);
    }
    if (!done) return py::none();
    return py::make_tuple(bytes_of(expanded.code), bytes_of(expanded.outputs), lowest);
}

}  // namespace

PYBIND11_MODULE(_interpolation, module) {
    module.attr("MAX_DEGREE") = MAX_SUMMANDS - 1;
    module.attr("MAX_PRIMES") = MAX_PRIMES;
    bind_slice(module);
    bind_interpolator(module);
    bind_table(module);
    module.def("laurent_program", laurent_program);
    module.def("count_instructions", [](const py::bytes& code) {
        const std::string_view view = code;
        return instruction_starts(reinterpret_cast<const uint32_t*>(view.data()), view.size() / 4).size();
    });
}
