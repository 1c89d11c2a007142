"""Users' own kinds of unit and of rule."""
