"""Early routes, from searches of parts of the network. These prove nothing."""
