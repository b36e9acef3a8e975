"""The table of how much work kbc gives each method before it tries another.

Effort is counted work and not time, so that the same question always takes the same route and gets
the same answer. Its unit is that of the native budget, about one memory access. A solver or the
compiler does roughly 50,000,000 units in a second. The rate differs from one kind of search to
another, so the times below are only a guide.

Where `X` has a companion `X_PER_CLAUSE`, that is added to it once for each clause. No answer is
wrong for any value from 0 up. Too little effort abandons a good method early, and too much keeps
the user waiting for a bad one.
"""

# The effort of one conflict in CaDiCaL, which counts its work in its own way.
PER_CONFLICT = 2000

# --- The planner

# The effort of each route's first turn at a question (0.04 s), and the factor by which the turns
# grow from one round to the next.
FIRST_TURN, TURN_GROWTH = 2_000_000, 4
# A search on a circuit gets this many times the effort of its turn. Its steps are quicker than a
# solver's, and it is far likelier to finish under the same limits.
ON_A_CIRCUIT = 16
# Compiling for a question that a solver could answer too. It gets 1 s, since the circuit then
# serves every later question, and up to 20 s if the solver is slow as well.
BRIEF_COMPILING, LONG_COMPILING = 50_000_000, 1_000_000_000
# A listing of models tries for 0.1 s to compile the limits on sums in, which works for few bases.
COMPILING_WITH_LIMITS = 4_000_000
# A count first tries for 0.1 s to compile a whole circuit, which would serve later questions too.
# After that it leaves out the atoms that others determine.
WHOLE_FOR_A_COUNT, WHOLE_FOR_A_COUNT_PER_CLAUSE = 4_000_000, 100
# A turn at a backbone gets the first number extra for each clause, so that a large but easy base
# needs only one turn. A backbone that takes less than the second number for each clause is about as
# quick as a sweep over a circuit, and so is no reason to compile.
MENDING_PER_CLAUSE, QUICK_BACKBONE_PER_CLAUSE = 400, 20

# --- Solving

# kbc's own solver gets 0.1 s for all its hard questions together, about what starting CaDiCaL
# costs. The extra for each clause matches the cost of sending the clauses to CaDiCaL.
OWN_EFFORT, OWN_EFFORT_PER_CLAUSE = 8_000_000, 100
# After that, local search and CaDiCaL take turns. The first turn of local search is 0.1 s. CaDiCaL
# gets CADICAL_TURNS times as much, unless local search is still getting closer to a model.
LOCAL_TURN, LOCAL_TURN_PER_CLAUSE, CADICAL_TURNS = 5_000_000, 200, 8
# In MaxSAT, the search for cores runs for 0.04 s before local search gets a turn. That is enough
# for most problems.
MAXSAT_TURN, MAXSAT_TURN_PER_LITERAL = 4_000_000, 30
# When cores take turns with a circuit of the hard rules, they get CORE_TURNS times the effort of a
# turn: their steps are quicker, and they win far more often. Compiling that circuit waits until the
# turns have grown to CIRCUIT_FOR_A_FIX (0.15 s).
CORE_TURNS, CIRCUIT_FOR_A_FIX = 6, 8_000_000

# --- Compiling

# Finding the backbone before a d-DNNF is compiled. If that takes more, the compiler's one
# exhaustive search is quicker than a search for each atom.
BACKBONE, BACKBONE_PER_CLAUSE = 1_000_000, 5000
# The form `auto` tries each component as a circuit for 0.6 s before it tries a cover. The extra for
# each clause keeps a long but easy base from being abandoned half way.
CIRCUIT_BEFORE_A_COVER, CIRCUIT_BEFORE_A_COVER_PER_CLAUSE = 30_000_000, 4000
# If that fails, the bank of models is filled before the last, long attempt at a circuit. It gets
# half as much for each clause as the brief attempt, so a base that does compile loses little.
EARLY_BANK_PER_CLAUSE = 2000
# Compiling a circuit that decides the classes of a taxonomy from the top down.
ALONG_CLASSES_PER_CLAUSE = 20_000
# With several jobs, a component is tried whole for 0.8 s before its cubes are used instead. More
# would keep more circuits whole, but make hard components wait longer.
WHOLE_EFFORT = 40_000_000
# For a JavaScript module, each component gets about a minute to compile. Rules that limit a sum are
# compiled in only if that takes at most 0.1 s, since a larger circuit is slower than a search under
# limits.
COMPILING_A_MODULE, COMPILING_LIMITS_IN = 3_000_000_000, 5_000_000

# --- Counting

# A hard component is counted by one whole search for about 10 s before cubes take turns with it.
# The extra for each clause is there because the first piece is slow to preprocess. With workers or
# a checkpoint, which only cubes can use, that head start is divided by PARTS_IF_ASKED.
BEFORE_CUBES, BEFORE_CUBES_PER_CLAUSE, PARTS_IF_ASKED = 400_000_000, 10_000, 10
# The efforts of preprocessing, decomposing and searching a piece are multiples of this.
PIECE_UNIT = 1_000_000

# --- Diagnosing

# For a core, kbc's own solver goes first for 0.1 s, about what starting CaDiCaL costs. The extra
# for each clause matches the cost of sending the clauses to CaDiCaL.
FIRST_CORE, FIRST_CORE_PER_CLAUSE = 8_000_000, 300
# A core is shrunk in turns of at least 0.2 s. After each, CaDiCaL may be asked for help.
SHRINKING, SHRINKING_PER_CLAUSE = 12_000_000, 300
# Finding the kernel by the method `auto` gets 4 s. More would decide more rules, but keep the user
# waiting.
AUTO_EFFORT = 200_000_000
# Once local search has located the conflicts, proving that there are no others gets 10 ms, or the
# effort of locating them divided by WHOLE_KERNEL_PARTS. Each fix that the proof tries is charged at
# least WHOLE_KERNEL_PER_FIX.
WHOLE_KERNEL, WHOLE_KERNEL_PARTS, WHOLE_KERNEL_PER_FIX = 500_000, 4, 2000
# The kernel in the summary of `diagnose` is an extra, and gets 1 s.
KERNEL_IN_A_SUMMARY = 50_000_000
# With several jobs, one thread first works on the kernel alone for 0.6 s. Each worker has to start
# afresh, which an easy kernel would not repay.
EFFORT_BEFORE_SHARING = 30_000_000

# --- Inference

# The effort that `infer --all` may spend on finding clauses for just the preferred models, for each
# literal of the rules. It also grows with the number of atoms, since the alternative is a search
# for each atom.
RESTRICTING_PER_LITERAL, RESTRICTING_PER_ATOM = 500, 1

# --- Several observations of a device

# A proposal is a set of faults that may explain all the observations. One that fails yields the
# conflicts of at most this many observations.
CONFLICTS_PER_PROPOSAL = 4
# If the next diagnosis takes more than 0.5 s, the search changes to a copy of the rules for each
# observation. The copies take time to make, so the extra is for each clause that they would have.
NEXT_DIAGNOSIS, NEXT_DIAGNOSIS_PER_CLAUSE = 50_000_000, 200
# Best-first search and MaxSAT take turns of 0.04 s at finding a proposal.
PROPOSING_TURN = 4_000_000
# The effort of a proposal is not measured, so one that fails is charged this much for each clause.
PROPOSAL_PER_CLAUSE = 40
# Inference starts from the list of diagnoses if there are at most this many. Testing that many
# costs about as much as copying the rules.
LISTED_DIAGNOSES = 500
