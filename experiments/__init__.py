"""Running things. The command line and `notebook` are public; the other modules are not."""
