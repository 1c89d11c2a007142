"""A thermal unit learnt from its recorded output and the prices."""
