"""The vehicle model: its pictures, its network and its loss."""
