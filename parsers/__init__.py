"""Text to engine objects and back."""
