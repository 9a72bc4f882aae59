import shutil

import pytest
from support import DECAY, ROOT


@pytest.fixture(autouse=True)
def in_a_folder_of_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    (tmp_path / "decay.toml").write_text(DECAY)
    monkeypatch.chdir(tmp_path)
