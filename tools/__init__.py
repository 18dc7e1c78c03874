"""Scripts that check, refresh and publish the book. They run inside `.venv`."""
