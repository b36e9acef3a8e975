#include "cnf/checks.hpp"
#include "preferred/preferred.hpp"
#include "preferred/tolerance.hpp"
#include "python/bindings.hpp"
#include "python/naturals.hpp"

namespace kbc {
namespace {

std::optional<std::vector<Lit>> find_witness(PreferredModels& models,
                                             const std::vector<Dimacs>& flat,
                                             const std::vector<Dimacs>& assumptions, bool all,
                                             nb::handle budget) {
  Rows<Lit> definitions;
  append_flat(definitions, flat, kMaxVariables);
  const std::vector<Lit> assumed = checked_literals(assumptions, kMaxVariables);
  return unlocked(budget, [&](Budget& b) { return models.witness(definitions, assumed, all, b); });
}

// A default that has no rank gets -1.
std::optional<std::vector<int32_t>> find_ranks(const Cnf& cnf, const Flat& facts,
                                               const Flat& abnormal, const Flat& premises,
                                               uint64_t patience, nb::handle budget) {
  expect(abnormal.size() == premises.size(), "each default needs one premise");
  const auto checked = [&](const Flat& lits) { return checked_literals(lits, cnf.variables); };
  const auto ranks = unlocked(budget, [&](Budget& b) {
    return tolerance_ranks(cnf, checked(facts), checked(abnormal), checked(premises), patience, b);
  });
  if (!ranks) return std::nullopt;
  return std::vector<int32_t>(ranks->begin(), ranks->end());
}

}  // namespace

void bind_inference(nb::module_& module) {
  module.def("tolerance_ranks", &find_ranks);

  nb::class_<PreferredModels::Exceptions>(module, "Exceptions")
      .def("next", [](PreferredModels::Exceptions& sets, nb::handle budget) {
        return optional_list(unlocked(budget, [&](Budget& b) { return sets.next(b); }));
      });

  nb::class_<PreferredModels>(module, "PreferredModels")
      .def(
          "__init__",
          [](PreferredModels* self, const Cnf& cnf, const std::vector<Flat>& levels,
             const Flat& fixed, bool by_cardinality, const nb::dict& weights) {
            Preference preference{{}, checked_variables(fixed, cnf.atoms), by_cardinality};
            for (const Flat& level : levels)
              preference.levels.add(checked_variables(level, cnf.atoms));
            if (weights.size()) preference.weights.assign(cnf.variables, 1);
            for (const auto [atom, number] : weights) {
              const Weight weight(checked_natural(nb::cast<nb::int_>(number)));
              expect(!weight.is_zero(), "an exception weighs nothing");
              preference.weights[checked_variables(Flat{nb::cast<Dimacs>(atom)}, cnf.atoms)[0]] =
                  weight;
            }
            const Unlocked unlock;
            new (self) PreferredModels(cnf, std::move(preference));
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg("weights") = nb::dict())
      .def("is_consistent",
           [](PreferredModels& models, nb::handle budget) {
             return unlocked(budget, [&](Budget& b) { return models.is_consistent(b); });
           })
      .def("is_possible",
           [](PreferredModels& models, const Flat& flat, const Flat& assumptions,
              nb::handle budget) {
             return find_witness(models, flat, assumptions, false, budget).has_value();
           })
      .def("model",
           [](PreferredModels& models, const Flat& flat, const Flat& assumptions,
              nb::handle budget) {
             return optional_list(find_witness(models, flat, assumptions, true, budget));
           })
      .def("forced_exceptions",
           [](const PreferredModels& models) { return dimacs_list(models.forced_exceptions()); })
      .def("find_agreed",
           [](PreferredModels& models, uint32_t effort, nb::handle budget) {
             unlocked(budget, [&](Budget& b) { models.find_agreed(effort, b); });
           })
      .def("agreed", [](const PreferredModels& models) { return dimacs_list(models.agreed()); })
      .def("exceptions", &PreferredModels::exceptions)
      .def("restricted", [](PreferredModels& models, const Cnf& cnf, nb::handle budget) {
        return unlocked(budget, [&](Budget& b) { return models.restricted(cnf, b); });
      });
}

}  // namespace kbc
