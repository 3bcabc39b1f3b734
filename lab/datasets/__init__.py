"""Real and synthetic documents whose hands are known. ``docs/accuracy.md`` describes the real ones."""
