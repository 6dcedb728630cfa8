import pytest

import sim


@pytest.fixture
def load_text(tmp_path, monkeypatch):
    """Load text or bytes as the file s.yaml."""
    monkeypatch.chdir(tmp_path)

    def load(content):
        (tmp_path / "s.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return sim.load("s.yaml")

    return load
