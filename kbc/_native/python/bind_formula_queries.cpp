// Questions as text on a compiled base, with no Python between the string and the answer.
#include "python/bindings.hpp"
#include "query/formula_queries.hpp"

namespace kbc {
namespace {

// A verdict is 1 if the formula can fail, plus 2 if it can hold.
constexpr char kDeclined = 4;
// A block is decided in parts once so many cubes and literals wait, which bounds its memory.
constexpr size_t kMostWaiting = 1 << 20;
// This is far above the usual, so that a run of the slowest queries still notices a time limit.
constexpr uint64_t kWorkPerQuery = 8192;

// Each method declines what the reader does, and a question that has too many cubes.
class TextEntailer {
 public:
  TextEntailer(SharedReader& reader, const Entailer& entailer)
      : reader_(reader), entailer_(entailer) {
    expect(reader.atoms() <= entailer.reduction().atoms, "the names are another base's");
  }

  std::optional<bool> entails(nb::handle formula, nb::tuple given, nb::handle budget) {
    const auto work = lease();
    const auto wires = read_question(formula, given, *work);
    if (!wires ||
        !work->queries.ask(work->xag, work->xag.both(wires->first, -wires->second), work->cuts))
      return std::nullopt;
    decide(*work, budget);
    return !work->queries.is_possible(0);
  }

  int verdict(nb::handle formula, nb::tuple given, nb::handle budget) {
    const auto work = lease();
    const auto wires = read_question(formula, given, *work);
    const auto question = wires ? ask(work->xag, wires->first, wires->second, *work) : std::nullopt;
    if (!question) return kDeclined;
    decide(*work, budget);
    return verdict_on(*question, *work);
  }

  // Each query is a formula or a list of literals. `facts` is a wire of `xag`, over the atoms.
  // Unless it `may_search`, it also declines those that the index leaves open.
  nb::bytes verdicts(nb::list queries, Xag& xag, Wire facts, bool may_search, nb::handle budget) {
    checked_wire(xag, facts);
    const auto work = lease();
    work->queries.clear();
    const uint32_t gates = xag.size();
    std::string verdicts;
    std::vector<std::optional<uint32_t>> questions;
    const auto decide_all = [&] {
      if (may_search)
        unlocked(budget, [&](Budget& native) { work->queries.decide_together(native); });
      for (const auto& question : questions)
        verdicts += question ? verdict_on(*question, *work) : kDeclined;
      questions.clear();
      work->queries.clear();
    };
    locked(budget, [&](Budget& native) {
      for (size_t i = 0; i < queries.size(); ++i) {
        native.spend(kWorkPerQuery);
        const std::optional<Wire> claim = read_claim(nb::object(queries[i]), xag, *work);
        const size_t waiting = work->queries.waiting();
        questions.push_back(claim ? ask(xag, facts, *claim, *work) : std::nullopt);
        if (!may_search && work->queries.waiting() > waiting) questions.back().reset();
        xag.truncate(gates);
        if (work->queries.waiting() > kMostWaiting) decide_all();
      }
    });
    decide_all();
    return nb::bytes(verdicts.data(), verdicts.size());
  }

 private:
  struct Work {
    Work(const Grammar& grammar, const Entailer& entailer) : scratch(grammar), queries(entailer) {}

    FormulaReader::Scratch scratch;
    NewCuts cuts;
    FormulaQueries queries;
    Xag xag;
    std::vector<Wire> wires;
  };

  Pool<Work>::Lease lease() {
    return works_.take([this] { return std::make_unique<Work>(reader_.grammar(), entailer_); });
  }

  std::optional<Wire> read(nb::handle formula, Xag& xag, Work& work) {
    const std::optional<std::string_view> text = utf8_of(formula);
    return text ? reader_.read(*text, xag, work.scratch, &work.cuts) : std::nullopt;
  }

  std::optional<Wire> read_claim(nb::handle query, Xag& xag, Work& work) {
    work.wires.clear();
    work.cuts.clear();
    if (read_plain_literals(query, reader_.atoms(), work.wires)) return xag.any_of(work.wires);
    return read(query, xag, work);
  }

  // Starts afresh, and returns the wires of the facts and of the formula.
  std::optional<std::pair<Wire, Wire>> read_question(nb::handle formula, nb::tuple given,
                                                     Work& work) {
    work.xag.truncate(0);
    work.queries.clear();
    work.cuts.clear();
    work.wires.clear();
    for (nb::handle fact : given) {
      // The literals of a mapping go straight into the conjunction.
      if (read_plain_literals(fact, reader_.atoms(), work.wires)) continue;
      const std::optional<Wire> wire = read(fact, work.xag, work);
      if (!wire) return std::nullopt;
      work.wires.push_back(*wire);
    }
    const Wire facts = work.xag.all_of(work.wires);
    const std::optional<Wire> claim = read(formula, work.xag, work);
    return claim ? std::optional(std::pair(facts, *claim)) : std::nullopt;
  }

  // Asks whether the claim can fail and then whether it can hold. Returns the first's number.
  static std::optional<uint32_t> ask(Xag& xag, Wire facts, Wire claim, Work& work) {
    const std::optional<uint32_t> first = work.queries.ask(xag, xag.both(facts, -claim), work.cuts);
    return first && work.queries.ask(xag, xag.both(facts, claim), work.cuts) ? first : std::nullopt;
  }

  static char verdict_on(uint32_t question, const Work& work) {
    return work.queries.is_possible(question) + 2 * work.queries.is_possible(question + 1);
  }

  static void decide(Work& work, nb::handle budget) {
    if (work.queries.waiting())
      unlocked(budget, [&](Budget& native) { work.queries.decide_in_turn(native); });
  }

  SharedReader& reader_;
  const Entailer& entailer_;
  Pool<Work> works_;
};

}  // namespace

void bind_formula_queries(nb::module_& module) {
  nb::class_<TextEntailer>(module, "TextEntailer")
      .def(nb::init<SharedReader&, const Entailer&>(), nb::keep_alive<1, 2>(),
           nb::keep_alive<1, 3>())
      .def("entails", &TextEntailer::entails, nb::arg().none(), nb::arg(), nb::arg().none())
      .def("verdict", &TextEntailer::verdict, nb::arg().none(), nb::arg(), nb::arg().none())
      .def("verdicts", &TextEntailer::verdicts);
}

}  // namespace kbc
