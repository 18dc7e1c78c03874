"""Step 4: read the cells into rows of keys, ages and counts."""
