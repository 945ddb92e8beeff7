import plotly.express as px
import pytest

from kclique_widgets import lessons
from widgets.page import title


def test_the_player_steps_through_any_figures():
    _, player, charts, _ = lessons.play("abc", lambda letter: px.line(y=[1, 2], title=letter), start=1).children
    seen = [title(charts.children[0])]
    for player.frame in (2, 3, 0):
        seen.append(title(charts.children[0]))
    assert seen == ["b", "c", "c", "a"]


def test_the_player_refuses_what_it_cannot_show():
    with pytest.raises(TypeError, match="at least one function"):
        lessons.play([1])
    with pytest.raises(ValueError, match="one of the 0 frames"):
        lessons.play([], print)
