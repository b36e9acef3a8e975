"""The public classes and functions: their signatures, docstrings and checks of arguments.

No reasoning is done here. Each method checks its arguments, turns `timeout` into a `Budget` and
`given` into facts, and hands the base's context to the package of its capability. That package is
imported inside the method, so that `import kbc` and a single query start quickly.

`loading` has the functions that make a base. Most other modules have one class with the methods of
one capability, and `bases` puts those together into `KnowledgeBase` and `CompiledBase`.
"""
