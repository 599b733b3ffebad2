"""From a file of pairs or a matrix to the trips between the chosen cities."""
