"""The manager's questions, each built on solving/."""
