"""Whether outputs are decided: decision tables, undecided inputs, and changes of outcome."""
