#include "encoding/cubes.hpp"
#include "encoding/postfix.hpp"
#include "python/bindings.hpp"

namespace kbc {
namespace {

// The wires are all read before any is used, since a generator may be making gates for them.
std::vector<Wire> checked_wires(const Xag& xag, nb::handle iterable) {
  const nb::object items =
      checked_call([&] { return PySequence_Fast(iterable.ptr(), "no wires"); });
  std::vector<Wire> wires;
  wires.reserve(PySequence_Fast_GET_SIZE(items.ptr()));
  expect(read_plain_literals(items, INT32_MAX, wires), "there is no such wire");
  for (Wire wire : wires) checked_wire(xag, wire);
  return wires;
}

Wire joined_wires(Xag& xag, Connective connective, nb::handle operands) {
  std::vector<Wire> wires = checked_wires(xag, operands);
  const bool may_be_empty = connective == Connective::kAnd || connective == Connective::kOr;
  expect(connective != Connective::kLeaf && (may_be_empty || !wires.empty()), "no operands");
  join_last(xag, connective, wires.size(), wires);
  return wires.back();
}

std::optional<std::vector<Flat>> cubes_of(const Xag& xag, Wire wire, bool disjoint) {
  // Most expansions are tiny, and allocating for them would take most of their time.
  static thread_local Expansion expansion;
  if (!expansion.expand(xag, checked_wire(xag, wire), disjoint)) return std::nullopt;
  std::vector<Flat> cubes;
  for (size_t i = 0; i < expansion.size(); ++i)
    cubes.emplace_back(expansion[i].begin(), expansion[i].end());
  return cubes;
}

// Binds a method of the encoder that takes a wire and the budget.
template <auto method>
auto on_wire(BudgetedEncoder& encoder, Wire wire) {
  checked_wire(encoder.xag(), wire);
  Encoder& own = encoder;
  return locked(encoder.budget, [&](Budget& budget) { return (own.*method)(wire, budget); });
}

Cnf encoded_after(const BudgetedEncoder& encoder, const Cnf& before) {
  expect(before.variables <= encoder.variables(), "the helpers would clash");
  Cnf cnf{before.atoms, encoder.variables(), 0, {}};
  for (uint32_t c = 0; c < before.definitions; ++c) cnf.clauses.add(before.clauses[c]);
  append_flat(cnf.clauses, encoder.definitions(), cnf.variables);
  cnf.definitions = cnf.clauses.size();
  for (uint32_t c = before.definitions; c < before.clauses.size(); ++c)
    cnf.clauses.add(before.clauses[c]);
  append_flat(cnf.clauses, encoder.constraints(), cnf.variables);
  return cnf;
}

}  // namespace

void bind_encoding(nb::module_& module) {
  module.attr("TRUE_WIRE") = kTrueWire;
  nb::enum_<Connective>(module, "Connective")
      .value("LEAF", Connective::kLeaf)
      .value("NOT", Connective::kNot)
      .value("AND", Connective::kAnd)
      .value("XOR", Connective::kXor)
      .value("OR", Connective::kOr)
      .value("IMPLIES", Connective::kImplies)
      .value("IFF", Connective::kIff);

  nb::class_<Xag>(module, "Xag")
      .def(nb::init<>())
      .def("__len__", &Xag::size)
      .def("truncate", &Xag::truncate)
      .def("all_of",
           [](Xag& xag, nb::handle wires) { return xag.all_of(checked_wires(xag, wires)); })
      .def("any_of",
           [](Xag& xag, nb::handle wires) { return xag.any_of(checked_wires(xag, wires)); })
      .def("xor",
           [](Xag& xag, Wire left, Wire right) {
             return xag.xor_of(checked_wire(xag, left), checked_wire(xag, right));
           })
      .def("joined", joined_wires)
      .def("sealed", [](Xag& xag, Wire wire) { return xag.sealed(checked_wire(xag, wire)); })
      .def("cubes", cubes_of);

  nb::class_<BudgetedEncoder>(module, "Encoder")
      .def(nb::init<Xag&, uint32_t, nb::object>(), nb::keep_alive<1, 2>())
      .def("require", on_wire<&Encoder::require>)
      .def("assumptions", on_wire<&Encoder::assumptions>)
      .def("literal", on_wire<&Encoder::literal_of>)
      .def_prop_ro("variables", [](const BudgetedEncoder& encoder) { return encoder.variables(); })
      .def_prop_ro("definitions",
                   [](const BudgetedEncoder& encoder) { return encoder.definitions(); })
      .def("after", encoded_after)
      .def("cnf", [](const BudgetedEncoder& encoder, uint32_t atoms) {
        return encoded_after(encoder, {atoms, atoms, 0, {}});
      });
}

}  // namespace kbc
