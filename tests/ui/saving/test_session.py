"""What an address opens in a new session, and the list of saved work."""

import sqlite3

import pytest

from facviz.ui.saving.limits import FILE_NAME


@pytest.fixture
def edited(open_tab):
    return open_tab("explore", example="three-rules").edit("add", kind="client", x=1, y=1)


def names(tab):
    return [entry.name for entry in tab.app.session_state["session"].projects.entries()]


def test_every_change_is_found_at_the_same_address_and_at_a_bare_one(edited, open_tab):
    edited.set("selectbox", "Algorithm", "facility/jms").set("number_input", "Seconds", 7)
    for address in (edited.address, {}):
        later = open_tab("explore", **address)
        assert (later.scenario, later.workspace.seconds) == (edited.scenario, 7)
    assert len(open_tab("explore", **edited.edit("undo").address).scenario.clients) == 5


def test_a_look_at_an_example_or_a_link_saves_nothing_and_survives_a_reload(open_tab):
    tab = open_tab("explore", example="star").set("selectbox", "Algorithm", "facility/jms")
    linked = open_tab("explore", tab.scenario)
    for looked in (tab, linked):
        assert open_tab("explore", **looked.address).scenario == tab.scenario
    assert names(tab) == []


def test_another_browser_sees_nothing_and_an_address_gives_it_a_copy(edited, open_tab):
    stranger = open_tab("explore", browser="b").open_menu("My plans")
    assert "Nothing yet" in stranger.text
    guest = open_tab("explore", browser="b", **edited.address)
    assert guest.scenario == edited.scenario
    guest.edit("delete", kind="site", id="A")
    assert open_tab("explore", **edited.address).scenario == edited.scenario


def test_two_tabs_that_change_one_project_both_keep_their_work(edited, open_tab):
    other = open_tab("explore", **edited.address).edit("delete", kind="site", id="A")
    assert "changed in another tab too" in edited.edit("delete", kind="site", id="B").text
    edited.edit("undo").edit("redo")
    kept = [
        open_tab("explore", **tab.address).scenario.sites.ids.tolist() for tab in (other, edited)
    ]
    assert kept == [["B", "C"], ["A", "C"]]
    assert len(names(edited)) == 2


def test_my_plans_lists_renames_copies_opens_and_deletes(edited):
    tab = edited.open_menu("My plans").press("Rename")
    tab.widgets("text_input", "New name")[0].set_value("**Mine**")
    assert names(tab.press("Save the name").press("Copy")) == ["**Mine** (copy)", "**Mine**"]
    assert "3 sites, 6 clients, just now" in tab.text
    assert tab.press("Open").scenario.name == "**Mine** (copy)"
    assert len(names(tab.press("Delete").press("Keep it"))) == 2
    assert names(tab.press("Delete").press("Delete it")) == ["**Mine**"]
    assert "work" not in tab.address


def test_work_that_is_gone_gets_a_message(open_tab):
    tab = open_tab("plan", work="nothing").run()
    assert "Your work could not be opened: it is not on this server" in tab.text
    assert tab.address == {"work": "nothing"}
    assert "could not be opened" not in tab.press("Dismiss").text
    tab = open_tab("plan", work="nothing").run().set("number_input", "Demand to cover", 0)
    assert "is an example" not in tab.text


def test_a_damaged_store_gets_a_message(edited, open_tab, home):
    (home / FILE_NAME).write_bytes(b"not a database" * 100)
    assert "is damaged" in open_tab("explore", **edited.address).text
    assert "Your last change is not saved" in edited.edit("delete", kind="site", id="A").text


def test_a_full_disk_gets_a_message_and_the_change_is_saved_later(edited, open_tab, monkeypatch):
    connect = sqlite3.connect

    def full(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA max_page_count = 1")
        return db

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", full)
        edited.open_menu("New").set("number_input", "Clients", 500).press("Generate")
        assert "Your last change is not saved: the disk is full" in edited.text
    assert "not saved" not in edited.run().text
    assert len(open_tab("explore", **edited.address).scenario.clients) == 500


def test_with_saving_off_nothing_reaches_the_disk(open_tab, home, monkeypatch):
    monkeypatch.setenv("FACVIZ_SAVE", "off")
    tab = open_tab("explore", example="star").edit("add", kind="client", x=1, y=1)
    assert open_tab("explore", **tab.address).scenario == tab.scenario
    assert "Saving is switched off" in tab.open_menu("My plans").text
    assert list(home.iterdir()) == []
