"""What every step works with: cells, rows, words, options and remarks."""
