"""Says how each student stands. Every page, export, API answer and mail gets its status from here."""
