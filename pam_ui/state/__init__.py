"""The state of one browser tab, its URL, and the job queue that all tabs share."""
