"""Where two drivers can put a point, and the drives that put it there."""
