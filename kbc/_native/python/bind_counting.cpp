#include "counting/cheapest.hpp"
#include "counting/counter.hpp"
#include "counting/pieces.hpp"
#include "python/bindings.hpp"
#include "query/form_table.hpp"

namespace kbc {
namespace {

nb::object to_int(Limbs value, int64_t exponent) {
  const nb::bytes bytes(reinterpret_cast<const char*>(value.begin()), 8 * value.size());
  const nb::object number =
      nb::handle(reinterpret_cast<PyObject*>(&PyLong_Type)).attr("from_bytes")(bytes, "little");
  return exponent < 0 ? number >> nb::int_(-exponent) : number << nb::int_(exponent);
}

// For every atom, the models in which it is true. Only those of the counted atoms mean anything.
nb::list count_each(const Counter& counter, const Flat& cube, nb::handle budget) {
  const std::vector<Lit> lits = checked_literals(cube, counter.atoms());
  const auto [count, assumed, flows] =
      unlocked(budget, [&](Budget& b) { return counter.shares(lits, b); });
  const nb::object total = to_int(count.value, count.exponent), zero = nb::int_(0);
  const auto is_assumed = [&list = assumed](Lit lit) {
    return std::binary_search(list.begin(), list.end(), lit);
  };
  nb::list each;
  for (Var atom = 0; atom < counter.atoms(); ++atom) {
    const Lit image = counter.image(literal(atom));
    if (count.value.empty() || image == kFalse || is_assumed(negate(image)))
      each.append(zero);
    else if (image == kTrue || is_assumed(image))
      each.append(total);
    else
      each.append((total + to_int(flows[image], count.exponent) -
                   to_int(flows[negate(image)], count.exponent)) >>
                  nb::int_(1));
  }
  return each;
}

struct TermStream {
  TermStream(const Counter& counter, Lits cube, Budget& budget)
      : view(counter.counts()), iterator(counter.counts().circuit, view) {
    const auto assumed = counter.reduced(cube);
    is_possible = assumed.has_value();
    if (is_possible) view.assume(*assumed, budget);
  }

  Conditioned view;
  TermIterator iterator;
  bool is_possible;
};

nb::object to_int(const std::optional<Scaled>& count) {
  return count ? to_int(count->value, count->exponent) : nb::none();
}

Problem counting_problem(const Cnf& cnf, const Flat& counted) {
  std::vector<Role> roles(cnf.variables, Role::kHidden);
  for (Var var : checked_variables(counted, cnf.variables)) roles[var] = Role::kCounted;
  return Problem::of(cnf, std::move(roles));
}

// Python holds a piece as its clauses, and a byte for the role of each variable.
nb::tuple piece_for_python(Piece piece) {
  return nb::make_tuple(std::move(piece.cnf), nb::bytes(piece.roles.data(), piece.roles.size()));
}

Piece checked_piece(const Cnf& cnf, const nb::bytes& roles) {
  expect(roles.size() == cnf.variables && cnf.atoms == cnf.variables, "a variable has no role");
  Piece piece{cnf, {}, {}, {}};
  for (char byte : std::string_view(roles.c_str(), roles.size())) {
    piece.roles.push_back(static_cast<Role>(byte));
    expect(piece.roles.back() <= Role::kHidden, "there is no such role");
  }
  return piece;
}

// Returns the count, or None once `goes_on` returns false; and the work that it took.
nb::tuple count_whole(const Cnf& cnf, const Flat& counted, size_t cache_bytes, nb::handle goes_on,
                      nb::handle budget, std::optional<uint64_t> unit) {
  Problem problem = counting_problem(cnf, counted);
  const auto [count, work] = [&] {
    Unlocked unlock;
    Budget native([&](uint64_t progress) {
      return unlock.locked([&] { return may_go_on(budget, progress); });
    });
    const auto ask = [&] {
      const auto call = [&] { return PyObject_CallFunction(goes_on.ptr(), "K", native.spent()); };
      return unlock.locked([&] { return nb::cast<bool>(checked_call(call)); });
    };
    auto found = count_top_down(std::move(problem), UINT64_MAX, cache_bytes, native, ask, unit);
    return std::pair(std::move(found), native.spent());
  }();
  return nb::make_tuple(to_int(count), work);
}

// Returns the count or None, the hub or 0, the leftovers, and the work that it took.
nb::tuple advance_piece(const Cnf& cnf, const nb::bytes& roles, uint32_t hub, bool is_first,
                        uint64_t unit, size_t cache_bytes, uint64_t seed, nb::handle budget) {
  Piece piece = checked_piece(cnf, roles);
  auto [outcome, work] = unlocked(budget, [&](Budget& native) {
    PieceOutcome found = count_or_split(std::move(piece), hub == 0 ? kNone : hub - 1,
                                        {unit, cache_bytes, seed, is_first}, native);
    return std::pair(std::move(found), native.spent());
  });
  nb::list leftovers;
  for (Leftover& leftover : outcome.leftovers) {
    nb::list pieces;
    for (Piece& each : leftover.pieces) pieces.append(piece_for_python(std::move(each)));
    leftovers.append(nb::make_tuple(to_int(leftover.factor), pieces));
  }
  return nb::make_tuple(to_int(outcome.count), outcome.count ? 0 : outcome.hub + 1, leftovers,
                        work);
}

}  // namespace

void bind_counting(nb::module_& module) {
  module.def("count_whole", count_whole, "cnf"_a, "counted"_a, "cache_bytes"_a, "goes_on"_a,
             "budget"_a, "unit"_a = nb::none());
  module.def("as_piece", [](const Cnf& cnf, const Flat& counted, uint64_t seed) {
    return piece_for_python(as_piece(counting_problem(cnf, counted), seed));
  });
  module.def("count_or_split", advance_piece);

  nb::class_<TermStream>(module, "TermStream").def("next", [](TermStream& terms) {
    return optional_list(terms.is_possible ? terms.iterator.next() : std::nullopt);
  });

  nb::class_<Counter>(module, "Counter")
      .def(
          "__init__",
          [](Counter* self, const Reduction& reduction, uint32_t form,
             const std::vector<Table>& tables, const std::optional<Flat>& over, nb::handle budget) {
            std::optional<std::vector<Var>> atoms;
            if (over) atoms = checked_variables(*over, reduction.atoms);
            unlocked(budget, [&](Budget& b) {
              new (self)
                  Counter(reduction, form_numbered(form).circuit(reduction, tables), atoms, b);
            });
          },
          "reduction"_a, "form"_a, "tables"_a, "over"_a.none(), "budget"_a)
      .def(
          "count",
          [](const Counter& counter, nb::handle cube, nb::handle budget) {
            Flat flat;
            read_literals(cube, counter.atoms(), false, flat);
            const std::vector<Lit> lits = checked_literals(flat, counter.atoms());
            const auto count = unlocked(budget, [&](Budget& b) { return counter.count(lits, b); });
            return to_int(count.value, count.exponent);
          },
          "cube"_a.none(), "budget"_a.none())
      .def("count_each", count_each)
      .def("draw",
           [](const Counter& counter, const Flat& cube, uint32_t count, uint64_t seed,
              nb::handle budget) {
             const std::vector<Lit> lits = checked_literals(cube, counter.atoms());
             const Rows<Lit> terms =
                 unlocked(budget, [&](Budget& b) { return counter.draw(lits, count, seed, b); });
             nb::list result;
             for (uint32_t i = 0; i < terms.size(); ++i) result.append(dimacs_list(terms[i]));
             return result;
           })
      .def(
          "terms",
          [](const Counter& counter, const Flat& cube, nb::handle budget) {
            const std::vector<Lit> lits = checked_literals(cube, counter.atoms());
            return unlocked(
                budget, [&](Budget& b) { return std::make_unique<TermStream>(counter, lits, b); });
          },
          nb::keep_alive<0, 1>())
      .def("cheapest_term",
           [](const Counter& counter, const std::vector<std::pair<Dimacs, uint64_t>>& costly,
              const Flat& barred, nb::handle budget) {
             std::vector<uint64_t> costs(2 * size_t{counter.counts().variables});
             for (auto [lit, cost] : costly) costs[checked_literal(lit, counter.atoms())] = cost;
             for (Lit lit : checked_literals(barred, counter.atoms())) costs[lit] = kBarred;
             return optional_list(unlocked(budget, [&](Budget& b) {
               return cheapest_term(counter.counts().circuit, costs, b);
             }));
           })
      .def("table",
           [](const Counter& counter) { return Table{counter.counts().circuit.to_rows(), true}; });
}

}  // namespace kbc
