"""The only part of the stack that commands the vehicle."""
