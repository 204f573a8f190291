"""The review of found hinges."""
