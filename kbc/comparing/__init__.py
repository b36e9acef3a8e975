"""How two bases differ in meaning."""
