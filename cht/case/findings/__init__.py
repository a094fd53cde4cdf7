"""What is worked out from a `Solution`: its warnings, and the figures of merit of a design."""
