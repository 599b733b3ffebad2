"""What SIA's files show of a selection: each city's real coverage, and the trips really made beside a plan's."""
