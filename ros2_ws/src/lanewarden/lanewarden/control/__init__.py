"""How the vehicle follows a path and how hard it brakes, for whichever function asks."""
