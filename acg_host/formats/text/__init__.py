"""Files as text, tables and documents. Nothing here knows what a network is."""
