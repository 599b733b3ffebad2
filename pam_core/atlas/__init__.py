"""The atlas: a static site with the same answers for every state, macro-region and health region."""
