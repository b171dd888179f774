"""What is added to a mechanism that has a stack: carriers, springs and end stops."""
