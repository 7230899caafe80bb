"""The simulator. It shares no code with the functions that it tests, and they never see its truth."""
