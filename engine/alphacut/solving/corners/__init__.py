"""The efficient corners of a linear program with several objectives."""
