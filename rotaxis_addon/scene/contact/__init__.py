"""How far objects can turn before they touch others."""
