"""Place things by an axis: align them, move their origins to it, and key a turn about it."""
