"""The template for the holes that fix a machine to a wall."""
