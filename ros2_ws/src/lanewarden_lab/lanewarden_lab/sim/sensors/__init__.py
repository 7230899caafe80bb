"""What the stack is told of the simulated world."""
