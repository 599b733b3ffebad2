"""What a council asks of a plan. Each analysis is written once, for any `Proposal`."""
