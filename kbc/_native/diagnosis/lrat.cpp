#include "diagnosis/lrat.hpp"

#include "support/marks.hpp"

namespace kbc {
namespace {

// Reads numbers of seven bits to a byte, lowest first. The lowest bit of each is its sign.
class ProofCursor {
 public:
  ProofCursor(std::string_view proof, size_t place) : proof_(proof), place_(place) {}

  size_t place() const { return place_; }
  bool is_at_end() const { return place_ >= proof_.size(); }
  // Returns 0, which ends every list, once the proof has ended.
  uint64_t next() {
    uint64_t number = 0;
    for (unsigned shift = 0; !is_at_end() && shift < 64; shift += 7) {
      const auto byte = static_cast<uint8_t>(proof_[place_++]);
      number |= uint64_t{byte & 127u} << shift;
      if (byte < 128) return number;
    }
    return 0;
  }
  void skip_list() { place_ = std::min(proof_.find('\0', place_), proof_.size()) + 1; }

 private:
  std::string_view proof_;
  size_t place_;
};

class ProofChecker {
 public:
  ProofChecker(const Rows<Lit>& clauses, uint32_t variables, std::string_view proof)
      : clauses_(clauses), literals_(2 * size_t{variables}), proof_(proof) {}

  std::optional<std::vector<uint32_t>> core(Budget& budget) {
    if (!index(budget)) return std::nullopt;
    std::vector<uint32_t> found;
    steps_.back().is_needed = true;
    for (size_t number = steps_.size(); number-- > 1;) {
      if (!steps_[number].is_needed) continue;
      if (!steps_[number].is_lemma)
        found.push_back(static_cast<uint32_t>(steps_[number].place));
      else if (!follows(number, budget))
        return std::nullopt;
    }
    std::reverse(found.begin(), found.end());
    return found;
  }

 private:
  struct Step {
    size_t place;  // of a lemma's literals in the proof, or of a clause among the clauses
    bool is_lemma, is_needed;
  };

  // Numbers the clauses and the lemmas up to the empty one. Returns false if there is none.
  bool index(Budget& budget) {
    steps_.resize(1);
    size_t inputs = 0;
    for (ProofCursor cursor(proof_, 0); !cursor.is_at_end(); cursor.skip_list()) {
      budget.spend(8);
      if (cursor.next() != 'a') continue;  // Deletions make no difference to the core.
      const uint64_t number = cursor.next() / 2;
      while (steps_.size() < number && inputs < clauses_.size())
        steps_.push_back({inputs++, false, false});
      if (steps_.size() != number) return false;
      steps_.push_back({cursor.place(), true, false});
      if (cursor.next() == 0) return true;
      cursor.skip_list();
    }
    return false;
  }

  // Puts the literals of a step in `lits_`, and leaves the cursor at its hints if it is a lemma.
  std::optional<ProofCursor> read(const Step& step) {
    ProofCursor cursor(proof_, step.place);
    lits_.clear();
    if (!step.is_lemma) lits_.assign(clauses_[step.place].begin(), clauses_[step.place].end());
    for (uint64_t code; step.is_lemma && (code = cursor.next());) {
      if (code - 2 >= literals_) return std::nullopt;
      lits_.push_back(static_cast<Lit>(code - 2));
    }
    return cursor;
  }

  // Says whether denying a lemma makes its hints unit in turn, until one is false.
  bool follows(size_t number, Budget& budget) {
    std::optional<ProofCursor> hints = read(steps_[number]);
    if (!hints) return false;
    is_false_.reset(literals_);
    for (Lit lit : lits_) is_false_.add(lit);
    while (const uint64_t hint = hints->next() / 2) {
      if (hint >= number || !read(steps_[hint])) return false;
      steps_[hint].is_needed = true;
      budget.spend(2 + lits_.size());
      Lit open = kNone;
      for (Lit lit : lits_) {
        if (is_false_.has(lit)) continue;
        if (open != kNone) return false;
        open = lit;
      }
      if (open == kNone) return true;
      is_false_.add(negate(open));
    }
    return false;
  }

  const Rows<Lit>& clauses_;
  const size_t literals_;
  const std::string_view proof_;
  std::vector<Step> steps_;  // by number, from 1
  std::vector<Lit> lits_;
  Marks is_false_;
};

}  // namespace

std::optional<std::vector<uint32_t>> clauses_in_proof(const Rows<Lit>& clauses, uint32_t variables,
                                                      std::string_view proof, Budget& budget) {
  return ProofChecker(clauses, variables, proof).core(budget);
}

}  // namespace kbc
