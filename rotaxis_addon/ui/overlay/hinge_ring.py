"""The active hinge's ring, which turns its parts."""
