"""What the instructor’s and the student’s pages both draw: reasons, rules, Markdown and graphs."""
