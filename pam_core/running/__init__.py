"""Work in other processes, the race between lanes, and the server's queue."""
