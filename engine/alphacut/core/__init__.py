"""What every layer of the engine uses: array types, errors, tolerances and wording."""
