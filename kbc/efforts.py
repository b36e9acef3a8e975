"""How much work kbc gives each attempt before it tries something else, all in one table.

Effort is counted work and not time, so that the same question always takes the same route and gets
the same answer. Its unit is that of the native budget, about one memory access. A solver or the
compiler does roughly 50,000,000 units in a second, which is what the times below assume.

No answer is wrong for any value from 0 up. Too little effort gives a good method up early, and too
much keeps the user waiting for a bad one.
"""

# CaDiCaL counts its own steps. This is what one of its conflicts is worth.
PER_CONFLICT = 2000

# --- The planner

# Each route's first turn at a question, 0.04 s, and by what factor each round is longer.
FIRST_TURN, TURN_GROWTH = 2_000_000, 4
# A search on a circuit gets so many times the effort of its turn. Its steps are quicker, and it is
# far likelier to finish than a solver is on the same limits.
ON_A_CIRCUIT = 16
# Compiling for a question that a solver could answer too: 1 s, since the circuit then serves every
# later question. Where the solver is slow as well, it gets up to 20 s.
BRIEF_COMPILING, LONG_COMPILING = 50_000_000, 1_000_000_000
# A listing tries for 0.1 s with the limits on sums compiled in, which few bases allow.
COMPILING_WITH_LIMITS = 4_000_000
# A count first tries for a whole circuit, which serves later questions too: 0.1 s, and more for
# each clause. After that it leaves out the atoms that others determine.
WHOLE_FOR_A_COUNT, WHOLE_FOR_A_COUNT_PER_CLAUSE = 4_000_000, 100
# A turn at a backbone is longer by so much for each clause, so that a large but easy base needs
# only one. A backbone within the second number is about as quick as a sweep over a circuit.
MENDING_PER_CLAUSE, QUICK_BACKBONE_PER_CLAUSE = 400, 20

# --- Solving

# kbc's own solver gets 0.1 s for its hard questions together, about what starting CaDiCaL costs. It
# gets more for each clause, since those take time to send there.
OWN_EFFORT, OWN_EFFORT_PER_CLAUSE = 8_000_000, 100
# After that, local search and CaDiCaL take turns. The first turn of local search is 0.1 s, and more
# for each clause. CaDiCaL gets so many times as much, unless local search is still gaining.
LOCAL_TURN, LOCAL_TURN_PER_CLAUSE, CADICAL_TURNS = 5_000_000, 200, 8
# The search for cores goes for 0.04 s, and more for each literal, before local search gets a turn.
# That is enough for most problems.
MAXSAT_TURN, MAXSAT_TURN_PER_LITERAL = 4_000_000, 30
# Against a circuit of the hard rules, cores get so many times the effort of a turn: their steps are
# quicker, and they win far more often. Compiling waits until the turns have grown to 0.15 s.
CORE_TURNS, CIRCUIT_FOR_A_FIX = 6, 8_000_000

# --- Compiling

# The backbone, before a d-DNNF. Where it takes more, the compiler's one exhaustive search is
# quicker than a search for each atom.
BACKBONE, BACKBONE_PER_CLAUSE = 1_000_000, 5000
# The form `auto` gives each component 0.6 s as a circuit before it tries for a cover. It gives more
# for each clause, so that a base which is long but easy is not given up half way.
CIRCUIT_BEFORE_A_COVER, CIRCUIT_BEFORE_A_COVER_PER_CLAUSE = 30_000_000, 4000
# The bank is then filled before the last, long try. It gets half of what the brief try had for each
# clause, so that a base which does compile in the end loses little.
EARLY_BANK_PER_CLAUSE = 2000
# A circuit along the classes of a taxonomy may take so much for each clause.
ALONG_CLASSES_PER_CLAUSE = 20_000
# With several jobs, a component is tried whole for 0.8 s before it is split into cubes. More would
# keep more circuits whole, but make hard ones wait longer.
WHOLE_EFFORT = 40_000_000
# A component of a JavaScript module's circuit gets about a minute. Rules that limit a sum are
# compiled in if that takes up to 0.1 s: a larger circuit is slower than a search with limits.
COMPILING_A_MODULE, COMPILING_LIMITS_IN = 3_000_000_000, 5_000_000

# --- Counting

# One search has a hard component to itself for about 10 s, before cubes take turns with it. It has
# more for each clause, since the first piece is slow to preprocess. Where workers or a checkpoint
# ask for cubes, it has only this part of that.
BEFORE_CUBES, BEFORE_CUBES_PER_CLAUSE, PARTS_IF_ASKED = 400_000_000, 10_000, 10
# The efforts of preprocessing, decomposing and searching a piece are multiples of this.
PIECE_UNIT = 1_000_000

# --- Diagnosing

# For a core, kbc's own solver goes first for 0.1 s, which is about what starting CaDiCaL costs. It
# gets more for each clause, since those take time to send there.
FIRST_CORE, FIRST_CORE_PER_CLAUSE = 8_000_000, 300
# Shrinking a core goes in spells of at least 0.2 s, and after each CaDiCaL may be asked for help.
SHRINKING, SHRINKING_PER_CLAUSE = 12_000_000, 300
# The kernel `auto` gets 4 s. More would decide more rules, but keep the user waiting.
AUTO_EFFORT = 200_000_000
# Where local search has located the conflicts, proving that there are no others gets 10 ms, or this
# part of what locating took. Each fix that is tried for it costs at least so much.
WHOLE_KERNEL, WHOLE_KERNEL_PARTS, WHOLE_KERNEL_PER_FIX = 500_000, 4, 2000
# The kernel in the summary of `diagnose` is an extra, and gets 1 s.
KERNEL_IN_A_SUMMARY = 50_000_000
# One thread goes first for 0.6 s, since each worker starts afresh and an easy kernel would not
# repay that.
EFFORT_BEFORE_SHARING = 30_000_000

# --- Inference

# `infer --all` may put so much into clauses for just the preferred models, for each literal of the
# rules. The alternative is a search for each atom, so it gets more for each of those.
RESTRICTING_PER_LITERAL, RESTRICTING_PER_ATOM = 500, 1

# --- Several observations of a device

# A proposal that fails brings the conflicts of at most so many observations.
CONFLICTS_PER_PROPOSAL = 4
# Where the next diagnosis takes more than 0.5 s, each observation gets a copy of the rules after
# all. The copies take time to make, so there is more for each clause that they would have.
NEXT_DIAGNOSIS, NEXT_DIAGNOSIS_PER_CLAUSE = 50_000_000, 200
# Each of the two searches for a proposal has turns of 0.04 s.
PROPOSING_TURN = 4_000_000
# The effort of a proposal is not known, so one that fails is charged so much for each clause.
PROPOSAL_PER_CLAUSE = 40
# Inference starts from the list of diagnoses if there are at most so many. Testing that many costs
# about as much as copying the rules.
LISTED_DIAGNOSES = 500
