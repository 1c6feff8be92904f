"""What the supervisor alone may see: who sent what, which version counts, and who stands out."""
