"""Step 3: give each column a role."""
