"""Step 2: find the titles, the header, the body and the footer."""
