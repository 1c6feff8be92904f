"""The commands over one return."""
