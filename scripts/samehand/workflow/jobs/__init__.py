"""What the rules do, in one module for each rule."""
