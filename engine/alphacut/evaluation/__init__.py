"""The parts of `evaluate`: how well rows hold, a simulation, and the distance to a region."""
