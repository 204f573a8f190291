"""The paper's constructions, its elementary transforms, and gimbal lock."""
