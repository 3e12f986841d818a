import pytest

import derivations


@pytest.fixture
def papers_loaded_once(bundled, monkeypatch):
    """Let a `run` command share the session's papers, and so all that has been derived for them."""
    load = derivations.load
    monkeypatch.setattr(derivations, "load", lambda name: (load if name.endswith(".toml") else bundled)(name))
