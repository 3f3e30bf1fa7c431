"""What a user asks for: an experiment file, its studies, their scenarios, and the figures to draw."""
