// Entailer's answers to many clauses at once.
#include <atomic>
#include <cassert>
#include <future>
#include <system_error>
#include <thread>

#include "forms/dnnf/dnnf_form.hpp"
#include "query/entailer.hpp"

namespace kbc {
namespace {

// One walk down a circuit costs about as much as this many words of a pass over all of it.
constexpr size_t kWordsPerWalk = 2500;
// For a longer row, a share of a pass over the circuit costs little more than a look at the pairs.
constexpr size_t kLongestForPairs = 8;
// The rows that a thread takes at a time: enough to fill the lanes several times, and few enough
// for their indices to lie on the stack.
constexpr size_t kChunk = 2048;
// Starting a thread pays only if the first chunk has taken this long.
constexpr std::chrono::microseconds kWorthAThread{300};
// A thread that waits looks at the budget as often as one that works.
constexpr std::chrono::milliseconds kPollPeriod{20};

}  // namespace

void Entailer::entails_chunk(const Batch& batch, size_t start, size_t end, Session& session,
                             Budget& budget) const {
  const uint32_t atoms = reduction_.atoms;
  // Step 1 runs without branches, since the answers are as good as random.
  size_t open[kChunk], open_count = 0;
  for (size_t row = start; row < end; ++row) {
    uint64_t models = falsifying_[atoms];
    bool entailed = false;
    for (Dimacs lit : batch[row]) {
      const uint32_t slot = static_cast<uint32_t>(lit) + atoms;
      if (slot > 2 * atoms) throw NoSuchLiteral{lit};
      models &= falsifying_[slot];
      entailed |= forced_[slot];
    }
    batch.answers[row] = entailed;
    open[open_count] = row;
    open_count += !entailed & !models;
  }
  budget.spend(4 * (end - start));

  for (size_t row : Span<size_t>(open, open_count)) {
    if (bank_refutes(batch[row])) continue;
    const bool tries_pairs = !all_circuits_ || batch[row].size() <= kLongestForPairs;
    if (tries_pairs && pairs_.entail(batch[row], reduction_)) {
      batch.answers[row] = true;
    } else if (!all_circuits_) {
      batch.answers[row] = !is_satisfiable(batch[row], session, budget);
    } else {
      enqueue(batch, row, session, budget);
    }
  }
}

// A circuit takes a cube in any order. Sorting a long one would cost more than its share of a pass.
void Entailer::enqueue(const Batch& batch, size_t row, Session& session, Budget& budget) const {
  session.seen.reset(2 * size_t{reduction_.atoms});
  session.cube.clear();
  for (Dimacs lit : batch[row]) {
    const Lit image = lit ? reduction_.image(from_dimacs(-lit)) : kTrue;
    if (image == kTrue) continue;
    if (image == kFalse || session.seen.has(negate(image))) {
      batch.answers[row] = true;
      return;
    }
    if (session.seen.add(image)) session.cube.push_back(image);
  }

  session.touched.clear();
  for (Lit lit : session.cube) {
    const auto [component, local] = places_[variable(lit)];
    if (component == kNone) continue;
    Waiting& waiting = session.waiting[component];
    if (waiting.rows.empty()) session.busy.push_back(component);
    if (waiting.rows.empty() || waiting.rows.back() != row) {
      assert(waiting.rows.size() < kLanes);
      waiting.rows.push_back(row);
      session.touched.push_back(component);
    }
    waiting.cubes.items.push_back(literal(local, is_negative(lit)));
  }
  // Each part waits until its component has enough others to share a pass with.
  for (uint32_t component : session.touched) {
    session.waiting[component].cubes.close();
    if (session.waiting[component].rows.size() == kLanes) flush(component, batch, session, budget);
  }
}

void Entailer::flush(uint32_t component, const Batch& batch, Session& session,
                     Budget& budget) const {
  auto& [rows, cubes] = session.waiting[component];
  const DnnfForm& form = *forms_[component]->as_circuit();
  if (form.circuit().nodes.items.size() < kWordsPerWalk * rows.size()) {
    const Lanes admitted = form.admits_each(cubes, session.scratch[component], budget);
    for (uint32_t lane = 0; lane < rows.size(); ++lane)
      batch.answers[rows[lane]] |= !admitted.has(lane);
  } else {
    for (uint32_t lane = 0; lane < rows.size(); ++lane)
      batch.answers[rows[lane]] |= !component_admits(component, cubes[lane], session, budget);
  }
  rows.clear();
  cubes.clear();
}

void Entailer::entails_all(const Batch& batch, Budget& budget) const {
  std::atomic<size_t> next{0};
  std::atomic<bool> go_on{true};
  // A row belongs to the thread that took its chunk, until that thread has flushed it.
  const auto work = [&](Budget& own, size_t most_chunks) {
    const auto session = lease();
    for (size_t taken = 0; taken < most_chunks; ++taken) {
      const size_t start = next.fetch_add(kChunk);
      if (start >= batch.count) break;
      entails_chunk(batch, start, std::min(batch.count, start + kChunk), *session, own);
      own.progress = start;
    }
    for (uint32_t component : std::exchange(session->busy, {}))
      flush(component, batch, *session, own);
  };

  // The first chunk is timed, to see how many threads the rest is worth.
  const auto started = std::chrono::steady_clock::now();
  work(budget, 1);
  const size_t chunks_left = (batch.count - std::min(batch.count, kChunk) + kChunk - 1) / kChunk;
  const auto expected = (std::chrono::steady_clock::now() - started) * chunks_left;
  const size_t threads =
      std::min<size_t>({chunks_left, size_t(expected / kWorthAThread),
                        chunks_left > 1 ? std::thread::hardware_concurrency() : 1});
  std::vector<std::future<void>> helpers;
  try {
    try {
      helpers.reserve(threads);
      while (helpers.size() + 1 < threads)
        helpers.push_back(std::async(std::launch::async, [&] {
          Budget own([&](uint64_t) { return go_on.load(); });
          work(own, SIZE_MAX);
        }));
    } catch (const std::system_error&) {
      // The system has no thread to spare, so those that there are do the work.
    }
    work(budget, SIZE_MAX);
    for (std::future<void>& helper : helpers) {
      while (helper.wait_for(kPollPeriod) != std::future_status::ready) budget.poll();
      helper.get();
    }
  } catch (...) {
    go_on = false;
    throw;
  }
}

}  // namespace kbc
