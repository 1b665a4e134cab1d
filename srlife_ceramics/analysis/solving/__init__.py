"""Solving a receiver: `solve` itself, and what an assessment adds where it solves its input."""
