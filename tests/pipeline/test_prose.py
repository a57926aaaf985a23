"""What the report quotes from a notebook."""

import pytest

from replication.pipeline.prose import prose_of, to_html


@pytest.mark.parametrize(
    ("cells", "quoted"),
    [
        ([], ("mine", "", "")),
        (["# Title\n\nWhy?"], ("Title", "Why?", "")),
        (["No heading."], ("mine", "No heading.", "")),
        (["# Title\nWhy?\n## Reading the figure\nSo."], ("Title", "Why?", "So.")),
        (["# Title", "## Reading the figure\n\nOne line.", "TODO"], ("Title", "", "One line.")),
        (["# Title", "TODO: finish\nthis"], ("Title", "", "")),
    ],
)
def test_the_question_and_the_reading_are_found(cells, quoted):
    assert prose_of(cells, "mine") == quoted


def test_maths_is_drawn_and_html_stays_text():
    html = to_html(r"$\gamma_0 < 1$ <b>x</b> $\text{<script>}$ [next](power.ipynb)")
    assert "<mi>γ</mi>" in html
    assert "<b>" not in html
    assert "<script>" not in html
    assert 'href="../notebooks/power.ipynb"' in html
