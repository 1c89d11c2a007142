"""The bytes of any supported file -> sheets of text cells."""
