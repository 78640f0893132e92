"""Each of these fails when a new Streamlit changes something private that the app rests on."""

import inspect
import re
from pathlib import Path
from unittest.mock import Mock

import streamlit
from streamlit import net_util, runtime
from streamlit.runtime import app_session
from streamlit.testing.v1 import AppTest
from streamlit.web import bootstrap, cli
from streamlit.web.server.server_util import is_url_from_allowed_origins
from streamlit.web.server.starlette import starlette_server

from facviz.ui import compat, loading

PACKAGE = Path(compat.__file__).parents[1]
HOMES = {PACKAGE / "ui" / "compat.py", PACKAGE / "view" / "player" / "compat.js"}
MARKUP = r"\bst[A-Z]\w+|\bdata-(?:test|stale|st-|baseweb)[\w-]*"


def test_no_other_file_knows_streamlits_insides():
    private = re.compile(rf"{MARKUP}|from streamlit\b|import streamlit\.|\bst\.(_|runtime)")
    files = [*PACKAGE.rglob("*"), *(PACKAGE.parent / "pages").iterdir(), PACKAGE.parent / "app.py"]
    sources = [file for file in files if file.suffix in (".py", ".js", ".css")]
    assert {file for file in sources if private.search(file.read_text("utf-8"))} == HOMES


def test_the_front_end_still_has_every_test_id_and_attribute():
    ours = "".join(file.read_text("utf-8") for file in HOMES)
    # The one selector that matches by prefix stands for the two kinds of component.
    ours = ours.replace('^="stBidiComponent"', " stBidiComponentIsolated stBidiComponentRegular")
    missing = {*re.findall(MARKUP, ours), "CONNECTED"}
    assert {"stMain", "stDataFrameGlideDataEditor", "data-test-connection-state"} < missing
    for file in (Path(streamlit.__file__).parent / "static").rglob("*.js"):
        code = file.read_text("utf-8")
        missing -= set(
            re.findall(r"""["'`]((?:st[A-Z]|data-|CONNECTED)[\w-]*?)(?:["'`]|-\$)""", code)
        )
    assert not missing


def test_only_a_pages_thread_has_a_session():
    def page():
        import streamlit as st

        from facviz.ui import compat

        st.session_state["id"] = compat.session_id()
        st.session_state["is page"] = isinstance(
            st.Page(lambda: None, title="A", url_path="a"), compat.StreamlitPage
        )

    app = AppTest.from_function(page).run(timeout=60)
    assert app.session_state["id"]
    assert app.session_state["is page"]
    assert compat.session_id() == ""


def test_the_runtime_says_which_tabs_are_open(monkeypatch):
    running = Mock(spec=runtime.Runtime)
    running.is_active_session.side_effect = "open".__eq__
    monkeypatch.setattr(runtime, "exists", lambda: True)
    monkeypatch.setattr(runtime, "get_instance", lambda: running)
    assert [compat.is_open(tab) for tab in ("open", "closed")] == [True, False]


def test_the_command_reaches_the_server_with_its_options(monkeypatch, tmp_path):
    (script := tmp_path / "entry.py").touch()
    for name in ("run", "load_config_options"):
        monkeypatch.setattr(bootstrap, name, Mock())
    monkeypatch.setattr(cli, "check_credentials", Mock())
    monkeypatch.setattr(starlette_server, "create_starlette_app", lambda runtime: "the app")
    compat.run_server([str(script), "--server.port=8599"], lambda app: f"in front of {app}")
    assert starlette_server.create_starlette_app(None) == "in front of the app"
    (started,) = bootstrap.run.call_args_list
    assert (started.args[0], started.args[3]["server_port"]) == (str(script), 8599)


def test_the_log_line_that_is_dropped_has_the_same_words_and_logger():
    assert "does not exist anymore" in inspect.getsource(app_session)
    assert "get_logger(__name__)" in inspect.getsource(app_session)


def test_a_foreign_origin_is_refused_with_no_lookup_of_our_address(monkeypatch, tmp_path):
    lookups = Mock(return_value=None)
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lookups)
    monkeypatch.setattr(cli, "main", Mock())
    monkeypatch.setattr(compat, "wrap_server", Mock())
    monkeypatch.setattr(loading, "import_pages", Mock())
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")
    assert lookups.call_count == 2

    loading.serve(tmp_path / "entry.py", {"server.address": "127.0.0.1"})
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")
    assert is_url_from_allowed_origins("http://localhost:8501")
    assert lookups.call_count == 2
