"""The board for users: its settings, its flash image, and the campaign on its converters and logic."""
