"""The themes' own controls are in the language of the book."""

from pathlib import Path

import pytest

from hostvector.book.site.build import build

CONFIG = (Path(__file__).parents[2] / "_config.yml").read_text("utf-8")


@pytest.mark.slow
def test_the_controls_are_translated_and_the_text_is_not(tmp_path):
    (tmp_path / "_config.yml").write_text(CONFIG.replace("language: en", "language: id"), "utf-8")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: one\n")
    (tmp_path / "one.md").write_text("# One\n\nBack to top\n")
    page = (build(tmp_path) / "one.html").read_text("utf-8")
    assert "Langsung ke isi utama" in page  # the theme asks gettext
    assert 'title="Buka atau tutup daftar bab"' in page  # it does not
    assert "Salin ke papan klip" in page  # for a script
    assert "<p>Back to top</p>" in page and page.count("Back to top") == 1
