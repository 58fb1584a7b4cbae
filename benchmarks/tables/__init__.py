"""One module for each table, with a function `report(run)` that measures it and returns Markdown."""
