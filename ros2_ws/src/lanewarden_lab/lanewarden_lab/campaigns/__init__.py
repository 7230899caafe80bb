"""Long campaigns for developers. They drive the procedures of `assess` further than the assessment does."""
