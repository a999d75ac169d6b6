"""What the figures need beyond result.json. A result that is read back has none of it."""
