"""`acg pce`: a stateful path computation element. docs/pce.md describes what it does."""
