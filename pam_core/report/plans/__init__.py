"""One plan, as figures, sentences and marks on a map."""
