"""The course as a drawing: the instructor's graph and the student's map.

A page that shows one also loads `graph/graph.css` and `graph/graph.js`.
"""

from .figure import draw_graph

__all__ = ["draw_graph"]
