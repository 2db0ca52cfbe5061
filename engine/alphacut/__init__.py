"""The mathematics of fuzzy linear programming. Internal: programs use `alphacut_client`."""
