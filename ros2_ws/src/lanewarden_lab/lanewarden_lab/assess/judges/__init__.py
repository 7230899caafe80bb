"""Judges read a trace and nothing else. They import none of the functions that they judge."""
