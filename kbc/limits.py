"""How large an input may be (docs/reference/formats.md).

Each limit is far above real use, and is checked before the work that it bounds.
"""

MAX_FILE_BYTES = 1 << 29  # This counts the bytes after decompression.
MAX_ATOMS = 4_000_000
MAX_VALUES = 100_000  # This counts the values of a set that is gone through one by one.
MAX_NESTING = 100_000  # This counts the brackets or elements that are open at once.
MAX_DIGITS = 100  # This is for a number as written; a computed one may have four times as many.
MAX_CELLS = 20_000_000  # This counts the empty ones too, up to the last of each sheet.
MAX_GROUND_SIZE = 20_000_000  # This is about the number of operands in all the ground rules.
MAX_DMN_DEPTH = 200  # This counts nested elements, the parts of a path, or a chain of types.
MAX_DMN_INVOKED = 1_000_000  # This counts the elements of a knowledge model for each repeated call.
