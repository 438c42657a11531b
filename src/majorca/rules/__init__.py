"""Rules as Boolean circuits, the notation that builds them, and schemes of phases."""
