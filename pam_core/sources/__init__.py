"""Where instances come from: bundled data, downloads and users' files. Internal."""
