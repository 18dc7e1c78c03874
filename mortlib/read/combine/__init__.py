"""Step 5: combine the rows into one table, and check them."""
