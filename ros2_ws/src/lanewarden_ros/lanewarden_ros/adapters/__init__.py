"""The messages of other projects: what a vehicle and its sensors say, and what they are told."""
