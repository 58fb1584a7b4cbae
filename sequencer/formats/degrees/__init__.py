"""Sets up a course that was read from a degree's or a catalogue's table: its terms, and what is optional."""
