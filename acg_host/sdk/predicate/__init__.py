"""A plugin made from a judge of paths alone, with the search supplied."""
