"""The pages around the results, with the scripts and outlines that they share."""
