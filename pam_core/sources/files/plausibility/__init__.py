"""What was read, checked against what PAM knows."""
