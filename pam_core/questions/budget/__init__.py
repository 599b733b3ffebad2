"""How to spend a yearly budget: budgeted, capacitated maximal covering, with lexicographic tie-breaks."""
