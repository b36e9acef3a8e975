// Clauses that leave just the preferred models, found by local reasoning where that is enough.
//
//   1. An *autarky* is a partial assignment that satisfies every clause that it touches. If it has
//      no exception and no fixed variable, it can be laid over any model at no cost. So its
//      abnormality atoms are false in every preferred model, and its clauses decide nothing.
//   2. Models compete only if their fixed variables agree, so those tie no clauses together. The
//      other clauses fall into *blocks*, and a model is preferred just if it is so in each block.
//   3. A block with few cases gets a formula (cases.hpp). Any other is searched until every model
//      that is not preferred has been excluded (circumscription.hpp).
#pragma once

#include <optional>

#include "preferred/circumscription.hpp"

namespace kbc {

// `model` is any model of the clauses; the fewer exceptions it has, the larger the autarky. Returns
// nothing if the searches together would take more than `effort` units of work.
std::optional<Restriction> restriction_of(const Rows<Lit>& clauses, const Preference& preference,
                                          const Model& model, uint64_t effort, Budget& budget);

}  // namespace kbc
