"""Renders a result for a terminal, a page or a notebook. It knows no method by name."""
