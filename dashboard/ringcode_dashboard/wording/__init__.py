"""What things are called: settings and schemes in words, and options as flags and as controls."""
