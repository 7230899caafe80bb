"""What the node `live_view` shows, and the web server of its dashboard."""
