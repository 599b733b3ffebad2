"""PAM: where mammography units should stand and which cities each serves."""
