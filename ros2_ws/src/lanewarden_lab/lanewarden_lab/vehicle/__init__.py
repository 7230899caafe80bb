"""Sets Lanewarden up on a real vehicle, and logs its drives: `calibrate`, `doctor` and `up --out`."""
