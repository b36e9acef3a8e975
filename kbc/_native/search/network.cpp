#include "search/network.hpp"

namespace kbc {

Network::Network(const std::vector<uint32_t>& sizes)
    : capacities_(sizes),
      sizes_(sizes),
      degrees_(sizes.size()),
      failures_(sizes.size()),
      starts_{0},
      arcs_(sizes.size()),
      is_queued_(sizes.size()) {
  for (Var var = 0; var < variables(); ++var) {
    domains_.resize(domains_.size() + sizes[var] / 64, ~Word{0});
    domains_.push_back((Word{1} << sizes[var] % 64) - 1);
    starts_.push_back(domains_.size());
    enqueue(var);
  }
}

std::vector<uint32_t> Network::values(Var var) const {
  std::vector<uint32_t> result;
  for (uint32_t i = 0; i < width(var); ++i)
    for (Word word = domains_[starts_[var] + i]; word; word &= word - 1)
      result.push_back(64 * i + lowest_bit(word));
  return result;
}

std::vector<Network::Arc> Network::arcs(Var var) const {
  std::vector<Arc> result;
  for (const Arc& arc : arcs_[var])
    if (constraints_[arc.constraint].is_connected) result.push_back(arc);
  return result;
}

const Network::Arc* Network::find(Var from, Var to) const {
  for (const Arc& arc : arcs_[from])
    if (arc.to == to && constraints_[arc.constraint].is_connected) return &arc;
  return nullptr;
}

bool Network::has_witness(Var var, const Arc& one, uint32_t a, const Arc& other, uint32_t b) const {
  assert(one.to == var && other.to == var);
  for (size_t i = 0; i < width(var); ++i)
    if (domains_[starts_[var] + i] & row(one, a)[i] & row(other, b)[i]) return true;
  return false;
}

Network::Arc Network::add_arc(Var from, Var to) {
  arcs_[from].push_back({to, static_cast<uint32_t>(constraints_.size()), words_.size()});
  words_.resize(words_.size() + capacities_[from] * width(to));
  return arcs_[from].back();
}

void Network::link(uint32_t constraint, bool is_connected) {
  Constraint& changed = constraints_[constraint];
  assert(changed.is_connected != is_connected);
  changed.is_connected = is_connected;
  for (Var var : {changed.x, changed.y}) degrees_[var] += is_connected ? 1 : -1;
}

void Network::disconnect(uint32_t constraint) {
  link(constraint, false);
  links_.push_back(constraint);
}

void Network::enqueue(Var var) {
  if (is_queued_[var]) return;
  is_queued_[var] = true;
  queue_.push_back(var);
}

void Network::remove(Var var, uint32_t value) {
  assert(value < capacities_[var] && has(var, value));
  domains_[starts_[var] + value / 64] ^= Word{1} << value % 64;
  --sizes_[var];
  removals_.emplace_back(var, value);
  enqueue(var);
}

void Network::assign(Var var, uint32_t value) {
  assert(has(var, value));
  for (uint32_t other : values(var))
    if (other != value) remove(var, other);
}

bool Network::propagate(Budget& budget) {
  bool is_consistent = true;
  for (size_t head = 0; head < queue_.size(); ++head) {
    const Var var = queue_[head];
    is_queued_[var] = false;
    if (sizes_[var] == 0) is_consistent = false;
    // After a failure the loop goes on only to clear the flags of what is still queued.
    if (!is_consistent) continue;
    const std::vector<uint32_t> own = values(var);
    for (const Arc& arc : arcs_[var]) {
      if (!constraints_[arc.constraint].is_connected) continue;
      for (uint32_t i = 0; i < width(arc.to); ++i) {
        // Striking out what each value of `var` supports revises 64 values at a time.
        Word unsupported = domains_[starts_[arc.to] + i];
        for (size_t k = 0; unsupported && k < own.size(); ++k) unsupported &= ~row(arc, own[k])[i];
        for (; unsupported; unsupported &= unsupported - 1)
          remove(arc.to, 64 * i + lowest_bit(unsupported));
      }
      if (sizes_[arc.to] > 0) continue;
      ++failures_[var];
      ++failures_[arc.to];
      is_consistent = false;
      break;
    }
    budget.spend(8 + arcs_[var].size() * own.size());
  }
  queue_.clear();
  return is_consistent;
}

void Network::undo(const Mark& mark) {
  assert(mark.removals <= removals_.size() && mark.links <= links_.size());
  assert(mark.constraints <= constraints_.size() && mark.words <= words_.size());
  for (; removals_.size() > mark.removals; removals_.pop_back()) {
    const auto [var, value] = removals_.back();
    domains_[starts_[var] + value / 64] |= Word{1} << value % 64;
    ++sizes_[var];
  }
  // Reconnecting comes first, since a constraint that is newer than the mark may be disconnected
  // too. The arcs of such constraints are the last in their lists.
  for (; links_.size() > mark.links; links_.pop_back()) link(links_.back(), true);
  for (; constraints_.size() > mark.constraints; constraints_.pop_back()) {
    link(static_cast<uint32_t>(constraints_.size() - 1), false);
    arcs_[constraints_.back().x].pop_back();
    arcs_[constraints_.back().y].pop_back();
  }
  words_.resize(mark.words);
}

}  // namespace kbc
