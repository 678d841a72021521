"""The vendor's side of a remote plugin: certificates, and the gateway in front of the plugin."""
