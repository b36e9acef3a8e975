"""The interactive shell of `kbc shell`.

loop.py reads lines, from prompt.py on a terminal and otherwise from a script. commands.py and
device.py carry them out. workspace.py holds the state that they change, as a history for `undo`.
"""
