"""What the coordinates lie on. Each surface says what a sight between two places is on the ground."""
