"""What one cell or header says by itself: an age, a number, a sex, a measure."""
