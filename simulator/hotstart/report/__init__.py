"""One offline HTML page, and its figures, from a run, a comparison or a study."""
