"""Where the trucks should go, and when: a multi-depot team orienteering problem with covering."""
