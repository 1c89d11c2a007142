"""One module for each command, named after it, with a function `command`.

Each imports its heavy dependencies inside that function, so that `hotstart --help` answers at once.
"""
