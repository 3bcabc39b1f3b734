"""Real and synthetic documents whose hands are known. ``lab/README.md`` describes the real ones."""
