"""Optional topics of a case. Each module adds its keys to `CaseSpec` and gives a `SECTION`."""
