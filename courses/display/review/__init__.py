"""What a review shows of a path: its differences in sentences and as a drawing, and why it waits."""
