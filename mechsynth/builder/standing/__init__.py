"""Where a machine stands: its frame, on a wall or on a table."""
