"""One module for each family of rules, with a function `check(audit)`.

Its `COVERS` names the keys of a case that it checks, as {"section": "key key.inner"}. A section is a dotted path
without the user's own names, and with the kind of whatever has one: `units.thermal`, `limits`. `*` is any text.
"""
