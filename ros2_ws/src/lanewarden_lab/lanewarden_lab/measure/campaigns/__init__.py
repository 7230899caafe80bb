"""Long series of simulated drives. They take the procedures of `assess` further than the assessment does."""
