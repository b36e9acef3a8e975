// The core of another solver's refutation, read from its proof.
#pragma once

#include <optional>
#include <string_view>

#include "cnf/cnf.hpp"
#include "support/budget.hpp"

namespace kbc {

// Returns the places of the clauses that a proof in binary LRAT rests on, ascending. Each lemma of
// such a proof lists the clauses that give it by unit propagation (Cruz-Filipe et al., 2017).
//
// The proof does not list the `clauses` themselves. They are taken to have, in order, the numbers
// that no lemma has. Every step that matters is checked, so a proof that is numbered otherwise, or
// is cut short, gives nothing rather than a wrong core.
std::optional<std::vector<uint32_t>> clauses_in_proof(const Rows<Lit>& clauses, uint32_t variables,
                                                      std::string_view proof, Budget& budget);

}  // namespace kbc
