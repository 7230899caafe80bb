"""Checks a vehicle's set-up, and gives each problem its remedy. It only listens."""
