"""What `alphacut solve` shows and asks. It reaches the service only through the client."""
