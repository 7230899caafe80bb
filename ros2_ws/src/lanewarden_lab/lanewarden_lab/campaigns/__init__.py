"""Many simulated drives, judged from the truth. Each campaign runs as `python -m lanewarden_lab.campaigns.NAME`."""
