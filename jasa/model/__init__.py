"""The system model of Sections II and III: rates, votes, channels and allocations."""
