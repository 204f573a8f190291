"""What a .blend stores of joints and relations. Nothing here updates the scene."""
