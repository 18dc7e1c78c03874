"""Scripts that check, refresh and publish the book."""
