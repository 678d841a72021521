import pytest


@pytest.fixture
def save(tmp_path):
    """Writes a file. Its default name has no extension, since content alone tells the format."""

    def save(content, name="input", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return save
