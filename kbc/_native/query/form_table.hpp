// Every compiled form, by its number in a .kbc file. kbc/compilation/forms.py has their names.
#pragma once

#include <memory>

#include "forms/dnnf/conjunction.hpp"
#include "forms/form.hpp"

namespace kbc {

// A cover answers clause queries only. A circuit also counts.
enum class Category { kCover, kCircuit };

struct FormEntry {
  uint32_t number;  // part of the file format, so it is never changed or used again
  Category category;
  // Each checks the rows. A cover has the first, and a circuit the second.
  std::unique_ptr<Form> (*read_cover)(const Cnf&, const Rows<Dimacs>&);
  CircuitReader read_circuit;

  std::unique_ptr<Form> open(const Cnf& cnf, const Rows<Dimacs>& rows) const;
  // The circuit of a whole base. Throws for a cover.
  Dnnf circuit(const Reduction& reduction, const std::vector<Table>& tables) const;
};

// Throws if there is none.
const FormEntry& form_numbered(uint32_t number);

}  // namespace kbc
