"""Our extensions of the paper's problem: power control, selective fading, beams and skill."""
