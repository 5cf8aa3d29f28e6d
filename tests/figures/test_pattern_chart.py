from dvbcore.figures.charts.patterns import pattern_chart


def test_a_pattern_runs_clockwise_from_north_and_is_linear_in_db():
    figure = pattern_chart({"<b>Hill</b>": [0, 6, 90, 2], "All round": []})
    shaped, round_one = figure.data
    gain = dict(zip(shaped.theta, shaped.r, strict=True))
    assert [gain[bearing] for bearing in (0, 30, 90, 180, 270, 360)] == [0, -2, -6, -40, -2, 0]
    assert not any(round_one.r) and "<" not in shaped.name
    axis = figure.layout.polar.angularaxis
    assert (axis.direction, axis.rotation) == ("clockwise", 90)
