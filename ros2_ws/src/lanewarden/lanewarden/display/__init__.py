"""What people are shown of the stack at work, live and in reports."""
