"""The decorators' former place."""

from hotstart.solve.kernel import inner, kernel, leaf

__all__ = ["inner", "kernel", "leaf"]
