"""A course by terms as pages show it: the board, the demand table, and the forms."""
