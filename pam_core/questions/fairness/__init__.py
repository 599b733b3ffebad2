"""Who a plan serves, by city and by kind of city. It needs only the assignments, so it fits every question."""
