"""Drive the pages without a browser."""

from streamlit.testing.v1 import AppTest

from tests.builders import ROOT


def open_page(name, section=None, **query):
    """A new tab. Keyword arguments are the rest of its address."""
    app = AppTest.from_file(ROOT / "ui" / "main.py", default_timeout=180)
    app.switch_page(f"../pages/{name}.py")
    app.query_params.update(query | ({"section": section} if section else {}))
    return ran(app)


def ran(change):
    app = change.run()
    assert not app.exception, [(each.value, each.stack_trace) for each in app.exception]
    return app


def address(app):
    return {
        key: value[0] if isinstance(value, list) else value
        for key, value in app.query_params.items()
    }


def labelled(elements, label):
    """A figure's label may go on to name its rule."""
    return next(
        each for each in elements if label in (each.label, plain(each.label).split(" :gray[")[0])
    )


def figure(app, label):
    return plain(labelled(app.metric, label).value)


def words(app):
    shown = (*app.markdown, *app.caption, *app.info, *app.warning, *app.error)
    return plain(" ".join(element.value for element in shown))


def plain(text):
    return text.replace("\\", "").replace("\xa0", " ").replace("\u2060", "")
