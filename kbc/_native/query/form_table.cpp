#include "query/form_table.hpp"

#include "forms/covers/carver.hpp"
#include "forms/covers/hyper.hpp"
#include "forms/covers/prime.hpp"
#include "forms/dnnf/dnnf_form.hpp"

namespace kbc {
namespace {

Dnnf read_bdd(const Cnf& cnf, const Rows<Dimacs>& rows) { return Dnnf::from_bdd(rows, cnf.atoms); }
Dnnf read_ddnnf(const Cnf& cnf, const Rows<Dimacs>& rows) {
  return Dnnf::from_rows(rows, cnf.variables);
}

constexpr FormEntry kForms[] = {
    {0, Category::kCover, prime_form, nullptr},    //
    {1, Category::kCover, carver_form, nullptr},   //
    {2, Category::kCover, hyper_form, nullptr},    //
    {3, Category::kCircuit, nullptr, read_bdd},    //
    {4, Category::kCircuit, nullptr, read_ddnnf},  //
};

}  // namespace

std::unique_ptr<Form> FormEntry::open(const Cnf& cnf, const Rows<Dimacs>& rows) const {
  if (category == Category::kCover) return read_cover(cnf, rows);
  return std::make_unique<DnnfForm>(read_circuit(cnf, rows), cnf.variables);
}

Dnnf FormEntry::circuit(const Reduction& reduction, const std::vector<Table>& tables) const {
  expect(category == Category::kCircuit, "a cover is no circuit");
  return conjunction_of(reduction, tables, read_circuit);
}

const FormEntry& form_numbered(uint32_t number) {
  const auto has_it = [number](const FormEntry& entry) { return entry.number == number; };
  const FormEntry* found = std::find_if(std::begin(kForms), std::end(kForms), has_it);
  expect(found != std::end(kForms), "a number is out of range");
  return *found;
}

}  // namespace kbc
