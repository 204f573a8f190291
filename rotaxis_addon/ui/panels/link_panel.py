"""The panel for hinges that follow."""
