"""Branch-price-and-cut for whole cities: bounds, and proofs that a plan is the best."""
