"""The versioned forms in which problems and results are stored."""
