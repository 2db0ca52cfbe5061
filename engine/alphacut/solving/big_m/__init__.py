"""Programs in which an integer switches a row on or off through a very large coefficient."""
