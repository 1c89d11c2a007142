"""Case file -> validated, frozen Case."""
