"""How large an input may be (docs/formats.md). Each is far above real use, and is checked before
the work that it bounds."""

MAX_FILE_BYTES = 1 << 29  # after decompression
MAX_ATOMS = 4_000_000
MAX_VALUES = 100_000  # in one domain
MAX_NESTING = 100_000  # brackets or elements that are open at once
MAX_DIGITS = 100  # of a number as written; one that is computed may have four times as many
MAX_GROUND_SIZE = 20_000_000  # about the operands of all the ground rules
