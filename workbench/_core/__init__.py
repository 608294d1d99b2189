"""What every layer needs: errors, labels, length classes, the catch equation, safe writing."""
