"""The bundled plugins. Each module runs as a process: `python -m acg_plugins.multipulse`."""
