"""Turn what is selected as the operators do: objects, hinges, bones or points."""
