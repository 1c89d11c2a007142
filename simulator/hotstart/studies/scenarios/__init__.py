"""Other years that the case could have met, drawn from its history."""
