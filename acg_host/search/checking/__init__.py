"""What plugins return is inspected here before the search relies on it."""
