"""Running things. The command line is public; the modules here are not."""
