"""The mixed-integer models in PuLP, and the engines that run them."""
