"""Cases from the files of other tools."""
