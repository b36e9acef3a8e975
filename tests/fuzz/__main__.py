"""python -m tests.fuzz TARGET [libFuzzer options]. A crash is written to inputs/."""

import json
import random
import struct
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["kbc"]):
    from kbc.formats import container, registry
    from tests.fuzz import targets

    for entry in registry.FORMATS.values():
        entry.load_reader()
    __import__("kbc.proofs.proving")

ODD_VALUES = [
    None,
    True,
    -1,
    0,
    10**30,
    "",
    "x\ny",
    "\ud800",
    [],
    [""],
    [1, 1],
    {},
    {"": 1},
    {"x": []},
    "nnf",
    "col",
]
# The lexers are regular expressions, in which the fuzzer sees no comparisons to learn from.
WORDS = (
    " in , if , for ,forall ,exists ,count(,exactly(,weaken , by ,fixed ,abnormal , priority ,"
    " probability ,0.05,5%,1e-6,ab(,input ,[allow dead],"
    "~>,<->,**,%,..,unless ab_R1,[hard],true,false,!=,p cnf ,c p show ,c p abnormal ,"
    "<group>,<args>,%0,%...,dist(,let $1 = ,"
    "[say ,labels ,[label ,section ,unit , step , decides , hit ,output ,2025-01-31,"
    "not(,null,date(,COLLECT,PRIORITY,SUM,COUNT"
)


def mutate_container(data, most, seed):
    """Section by section, so that the lengths stay right."""
    rng = random.Random(seed)
    try:
        sections = container._sections(memoryview(data)[16:])
        description = json.loads(sections[0])
    except (ValueError, struct.error):
        return rng.choice(targets.seeds("kbc"))
    choice = rng.random()
    if choice < 0.15 and isinstance(description, dict) and description:
        key = rng.choice(list(description))
        own = description[key]
        changed = (
            [own[1:], own[::-1], [*own[1:], rng.choice(ODD_VALUES)]]
            if isinstance(own, list)
            else []
        )
        sections[0] = json.dumps(
            description | {key: rng.choice([*ODD_VALUES, *changed * 4])}
        ).encode()
    elif choice < 0.25:
        sections[1] = atheris.Mutate(sections[1], len(sections[1]) + 20)
    else:
        tables = bytearray(sections[2])
        for _ in range(rng.randint(1, 3)):
            at = 4 * rng.randrange(len(tables) // 4)
            (old,) = struct.unpack_from("<i", tables, at)
            new = rng.choice(
                [old + 1, old - 1, -old, old ^ 1, rng.randint(-3, 24), 1 << rng.randrange(32)]
            )
            struct.pack_into("<I", tables, at, new % 2**32)
        sections[2] = bytes(tables)
    return (data[:16] + b"".join(struct.pack("<Q", len(each)) + each for each in sections))[:most]


def main():
    target, *options = sys.argv[1:]
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(targets.seeds(target)):
            Path(corpus, str(number)).write_bytes(seed)
        words = Path(corpus, ".words")
        words.write_text("".join(f'"{word}"\n' for word in WORDS.split(",")))
        found = f"-artifact_prefix={Path(__file__).with_name('inputs')}/{target}-"
        atheris.Setup(
            [
                sys.argv[0],
                corpus,
                found,
                f"-dict={words}",
                "-max_len=8000",
                "-timeout=60",
                "-detect_leaks=0",
                *options,
            ],
            lambda data: targets.run(target, data) and None,
            **({"custom_mutator": mutate_container} if target == "kbc" else {}),
        )
        atheris.Fuzz()


main()
