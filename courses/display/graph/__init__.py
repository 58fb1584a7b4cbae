"""Draws a course as SVG, for the instructor's graph and the student's map.

`network` turns the rules into nodes and links. `clusters` splits a large course, `browsing` finds the cluster
that is open, and `condensing` makes a small network of it. `rows` places that to fit a page, and `layout`
places a whole course. `shapes` and `drawing` draw, and `figure` puts it all together.

A page that shows a graph also loads `graph/graph.css` and `graph/graph.js`.
"""

from .figure import draw_graph

__all__ = ["draw_graph"]
