- id: kbc-lint
  name: kbc lint
  description: Find inputs that have no model, dead atoms, needless rules and doubtful names.
  entry: kbc lint
  language: python
  files: \.(kb|uvl)$
