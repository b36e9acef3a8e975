- id: kbc-lint
  name: kbc lint
  description: Find inputs that have no model, dead atoms, needless rules and doubtful names.
  entry: kbc lint --affected
  language: python
  additional_dependencies: [python-calamine]
  files: \.(kb|uvl|csv|tsv|xlsx|xlsm|ods)$
  require_serial: true
