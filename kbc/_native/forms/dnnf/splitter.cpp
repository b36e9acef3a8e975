#include "forms/dnnf/splitter.hpp"

#include <cassert>
#include <cstring>

namespace kbc {
namespace {

// Two floods take turns of so many vertices at first. Most meet, or run dry, within one turn.
constexpr size_t kFirstSteps = 8;
// Sorting costs about as much for each word as looking at this many.
constexpr size_t kStepsPerSorted = 4;
// Where even a clause's rarest literal is in more words than this, subsumption costs too much.
constexpr size_t kMostWordsForSubsuming = 32;

uint64_t bits_at(Span<Block> set, uint32_t index) {
  const Block* found = std::lower_bound(set.begin(), set.end(), index,
                                        [](Block block, uint32_t i) { return block.index < i; });
  return found != set.end() && found->index == index ? found->bits : 0;
}

}  // namespace

Splitter::Splitter(const Cnf& cnf) : first_clause_(kWordBits * words_for(cnf.variables)) {
  Rows<Lit> pairs;
  for (uint32_t c = 0; c < cnf.clauses.size(); ++c)
    if (const Lits lits = cnf.clauses[c]; lits.size() > 1)
      (lits.size() == 2 ? pairs : long_).add(lits);
  Rows<uint32_t> with = occurrences(long_, cnf.literals());
  for (uint32_t& c : with.items) c += first_clause_;
  clauses_with_ = as_blocks(with);

  const Rows<uint32_t> pairs_with = occurrences(pairs, cnf.literals());
  Rows<uint32_t> lists;
  for (Var var = 0; var < cnf.variables; ++var) {
    for (Lit lit : {literal(var), literal(var, true)}) {
      for (uint32_t c : pairs_with[lit])
        lists.items.push_back(variable(pairs[c][0] ^ pairs[c][1] ^ lit));
      lists.items.insert(lists.items.end(), with[lit].begin(), with[lit].end());
    }
    std::sort(lists.items.begin() + lists.bounds.back(), lists.items.end());
    lists.close();
  }
  while (lists.size() < first_clause_) lists.close();
  for (uint32_t c = 0; c < long_.size(); ++c) {
    assert(is_normalised(long_[c]));
    for (Lit lit : long_[c]) lists.items.push_back(variable(lit));
    lists.close();
  }
  adjacent_ = as_blocks(lists);
  main_.queue.resize(lists.size() + 1);
  side_.queue.resize(lists.size() + 1);

  for (auto* set : {&alive_, &telling_, &border_, &unseen_, &main_.set, &side_.set})
    set->resize(words_for(lists.size()));
  for (uint32_t index = 0; index < words(); ++index) stack_.items.push_back({index, 0, 0});
  for (uint32_t vertex = 0; vertex < lists.size(); ++vertex) {
    Piece& piece = stack_.items[word_of(vertex)];
    if (vertex < cnf.variables) piece.telling |= bit_of(vertex);
    if (vertex < cnf.variables || vertex >= first_clause_) piece.bits |= bit_of(vertex);
  }
  stack_.close();
}

void Splitter::pop_to(uint32_t size) {
  assert(size >= 1 && size <= stack_.size());
  stack_.bounds.resize(size + 1);
  stack_.items.resize(stack_.bounds.back());
}

size_t Splitter::variable_piece_count(uint32_t component) const {
  const Span<Piece> pieces = stack_[component];
  const auto has_variables = [&](const Piece& p) { return p.index < word_of(first_clause_); };
  return std::partition_point(pieces.begin(), pieces.end(), has_variables) - pieces.begin();
}

void Splitter::list_variables(uint32_t component, std::vector<Var>& list) const {
  list.clear();
  for (const Piece& piece : variable_pieces(component))
    each_bit(piece.index, piece.bits, [&](Var var) { list.push_back(var); });
}

// Each word is written after its distance from the last, which takes seven bits to a byte.
std::string_view Splitter::key(uint32_t component) {
  constexpr uint32_t kBits = 7, kMoreFollows = 1 << kBits;
  const Span<Piece> pieces = stack_[component];
  if (key_.size() < sizeof(Piece) * pieces.size()) key_.resize(sizeof(Piece) * pieces.size());
  char* out = key_.data();
  uint32_t last = 0;
  for (const Piece& piece : pieces) {
    if (piece.telling == 0) continue;
    uint32_t gap = piece.index - std::exchange(last, piece.index);
    for (; gap >= kMoreFollows; gap >>= kBits) *out++ = static_cast<char>(gap | kMoreFollows);
    *out++ = static_cast<char>(gap);
    std::memcpy(out, &piece.telling, sizeof piece.telling);
    out += sizeof piece.telling;
  }
  work_ += 8 + pieces.size() / 2;
  return {key_.data(), static_cast<size_t>(out - key_.data())};
}

void Splitter::focus(uint32_t component) {
  for (uint32_t index : loaded_) alive_[index] = 0;
  loaded_.clear();
  focused_ = component;
  for (const Piece& piece : stack_[component]) {
    loaded_.push_back(piece.index);
    alive_[piece.index] = piece.bits;
    telling_[piece.index] = piece.telling;
  }
  work_ += loaded_.size() / 2;
}

inline void Splitter::remove(uint32_t vertex) {
  alive_[word_of(vertex)] &= ~bit_of(vertex);
  for (const auto [index, bits] : adjacent_[vertex]) border_[index] |= bits & alive_[index];
  work_ += 1 + adjacent_[vertex].size() / 4;
}

// Without the clauses that a shortened one implies, components are smaller and recur more often.
void Splitter::drop_subsumed_by(uint32_t vertex) {
  if (!has(vertex)) return;
  open_.clear();
  for (Lit lit : clause(vertex)) {
    if (!has(variable(lit))) continue;
    open_.push_back(lit);
    if (clauses_with_[lit].size() < clauses_with_[open_[0]].size())
      std::swap(open_[0], open_.back());
  }
  assert(open_.size() > 1);
  work_ += 2 + open_.size() / 2;
  if (clauses_with_[open_[0]].size() > kMostWordsForSubsuming) return;
  for (const auto [index, bits] : clauses_with_[open_[0]]) {
    uint64_t subsumed = bits & alive_[index] & ~(index == word_of(vertex) ? bit_of(vertex) : 0);
    for (size_t i = 1; subsumed != 0 && i < open_.size(); ++i)
      subsumed &= bits_at(clauses_with_[open_[i]], index);
    each_bit(index, subsumed, [&](uint32_t other) { remove(other); });
  }
  work_ += clauses_with_[open_[0]].size();
}

// Goes on breadth first from so many vertices, unless it meets the other flood or runs dry. The
// tests are added as numbers, since as branches they would mostly be mispredicted.
Splitter::Outcome Splitter::spread(Flood& flood, const Flood& other, size_t steps) {
  Block* const queue = flood.queue.data();
  uint64_t* const unseen = unseen_.data();
  size_t head = flood.head, tail = flood.tail, count = 0;
  uint64_t met = 0;
  for (; (head < tail) & (met == 0) & (count < steps); ++count) {
    Block& next = queue[head];
    const Span<Block> adjacent = adjacent_[next.index * kWordBits + lowest_bit(next.bits)];
    flood.set[next.index] |= next.bits;
    next.bits &= next.bits - 1;
    head += next.bits == 0;
    for (const auto [index, bits] : adjacent) {
      const uint64_t fresh = bits & unseen[index];
      met |= bits & other.set[index];
      unseen[index] ^= fresh;
      queue[tail] = {index, fresh};
      tail += fresh != 0;
    }
  }
  for (size_t i = std::max(head, flood.tail); i < tail; ++i)
    flood.set[queue[i].index] |= queue[i].bits;
  flood.head = head;
  flood.tail = tail;
  work_ += 2 + count;
  return met != 0 ? Outcome::kMet : head == tail ? Outcome::kDry : Outcome::kSpreading;
}

void Splitter::merge_side() {
  for (size_t i = 0; i < side_.tail; ++i) {
    const uint32_t index = side_.queue[i].index;
    if (main_.set[index] == 0) main_.indices.push_back(index);
    main_.set[index] |= std::exchange(side_.set[index], 0);
  }
  std::copy(&side_.queue[side_.head], &side_.queue[side_.tail], &main_.queue[main_.tail]);
  main_.tail += side_.tail - side_.head;
}

void Splitter::push(Flood& flood) {
  // Going through all the words for each of many small parts would be quadratic.
  const bool is_small = kStepsPerSorted * (flood.tail + flood.indices.size()) < loaded_.size();
  if (is_small) {
    for (size_t i = 0; i < flood.tail; ++i) flood.indices.push_back(flood.queue[i].index);
    std::sort(flood.indices.begin(), flood.indices.end());
  }
  const std::vector<uint32_t>& indices = is_small ? flood.indices : loaded_;
  for (uint32_t index : indices) {
    const uint64_t bits = std::exchange(flood.set[index], 0);
    alive_[index] ^= bits;
    if (bits != 0) stack_.items.push_back({index, bits, bits & telling_[index]});
  }
  stack_.close();
  work_ += indices.size() / 4;
  flood.empty_queue();
}

// Floods from the vertex and from the main part in turn, so that where they never meet, the work is
// in proportion to the smaller of the two.
void Splitter::settle(uint32_t vertex) {
  uint64_t neighbours = 0;
  for (const auto [index, bits] : adjacent_[vertex]) neighbours |= bits & alive_[index];
  const Block start{word_of(vertex), bit_of(vertex)};
  unseen_[start.index] ^= start.bits;
  if (neighbours == 0) {
    // An unsatisfied clause has two open variables, so this is a variable, and it is free.
    alive_[start.index] ^= start.bits;
    freed_.push_back(vertex);
    return;
  }
  side_.queue[0] = start;
  side_.set[start.index] = start.bits;
  side_.head = 0;
  side_.tail = 1;
  for (size_t steps = kFirstSteps; main_.tail > 0; steps += steps / 2) {
    Outcome outcome = spread(side_, main_, steps);
    if (outcome == Outcome::kDry) return push(side_);
    if (outcome == Outcome::kSpreading) outcome = spread(main_, side_, steps);
    if (outcome == Outcome::kMet) return merge_side();
    if (outcome == Outcome::kDry) push(main_);
  }
  std::swap(main_, side_);
}

void Splitter::push_rest() {
  for (uint32_t index : loaded_) {
    const uint64_t bits = alive_[index];
    if (bits != 0) stack_.items.push_back({index, bits, bits & telling_[index]});
    alive_[index] = border_[index] = unseen_[index] = main_.set[index] = 0;
  }
  if (stack_.items.size() > stack_.bounds.back()) stack_.close();
  main_.empty_queue();
  work_ += loaded_.size();
  loaded_.clear();
}

// The component was connected, so each part touches the border. Once all of the border is in the
// main part or in others that have been taken out, whatever is left belongs to the main part too.
void Splitter::split(Lits assigned) {
  freed_.clear();
  for (Lit lit : assigned) {
    assert(has(variable(lit)));
    for (const auto [index, bits] : clauses_with_[lit])
      each_bit(index, bits & alive_[index], [&](uint32_t vertex) { remove(vertex); });
  }
  for (Lit lit : assigned) remove(variable(lit));
  for (uint32_t index : loaded_) {
    if (index < word_of(first_clause_)) continue;
    // A clause is next to variables only, so one on the border has lost a literal.
    const uint64_t shortened = border_[index] & alive_[index];
    telling_[index] |= shortened;
    each_bit(index, shortened, [&](uint32_t vertex) { drop_subsumed_by(vertex); });
  }
  for (uint32_t index : loaded_) unseen_[index] = alive_[index];
  for (uint32_t index : loaded_) {
    // Only the first entry of the stack need not be connected.
    if (focused_ == 0) border_[index] = alive_[index];
    while (const uint64_t left = border_[index] & unseen_[index])
      settle(index * kWordBits + lowest_bit(left));
  }
  push_rest();
}

}  // namespace kbc
