"""A base as clauses, a circuit, a CSP or .kb text, for files and for other libraries."""
