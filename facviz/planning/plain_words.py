"""Messages that were written for the command line, reworded for a planner's page."""

import re
from functools import cache

from facviz import radio
from facviz.model.points import Clients, Sites
from facviz.model.wording import number
from facviz.planning.goals import GOALS, HOLD_RADIUS, Goal, goal_of
from facviz.planning.overrides import deletions
from facviz.planning.plan import Plan
from facviz.problems import catalog

_QUOTED = re.compile(r"((?<!\w)'[^']*'(?!\w))")
_NAME = re.compile(r"(?<![\w/.-])(?:[a-z-]+/[a-z-]+|[a-z]+(?:_[a-z]+)+|k)(?![\w/-])")
_LISTED = 3
"""How many names a message lists before it counts the rest."""
_FILE_NAME = re.compile(r"[^:]*\.\w{2,7}: ")
_FIELD_WORDS = {
    "k": "the number of sites",
    "max_radius": "the greatest radius",
    "min_radius": "the smallest radius",
    "min_clients": "the fewest clients",
}


def in_plain_words(message: str, goal: Goal) -> str:
    """Put the page's labels in place of field names and method ids. Quoted names stay."""
    labels = {name: label for name, (label, _) in goal.settings.items()} | dict(goal.site_fields)
    words = _words() | {name: f"“{label}”" for name, label in labels.items() if name != "k"}
    message = re.sub(r"set enforce=max_radius, with [^.]*", f"switch on “{HOLD_RADIUS}”", message)
    if "radius" in labels:
        message = re.sub(r"\b([Ss]et|[Rr]aise) radius\b", rf"\1 “{labels['radius']}”", message)
    message = re.sub(r", with enforce=\w+", "", message)
    message = re.sub(r"([Ss])et split to true", r"\1witch on “Split demand”", message)
    message = re.sub(
        r"the scenario's (?:cover|share) = (0\.\d+)",
        lambda found: f"the aim of covering {100 * float(found[1]):g}% of the demand",
        message,
    )
    message = re.sub(r"the scenario's enforce = [\w,]+", "the sites' own hard limits", message)
    message = re.sub(r"(the scenario's \w+) = (\d+(?:\.\d+)?)", _setting_of, message)
    message = re.sub(r"(To have it held, use [\w/-]+)(?:(?:,| or) [\w-]+/[\w-]+)+", r"\1", message)
    message = re.sub(r"(?<=ignores )(start|move_cost)\b", _field_label, message)
    message = re.sub(
        r"No site is marked as a start, so (\S+) facilit\w+ set out from the most central: .*",
        lambda found: (
            f"You have placed no unit, so the plan starts with {found[1]} at the centre. "
            "To change that, switch on “Edit the cells” and tick “Unit here now”."
        ),
        message,
    )
    message = re.sub(
        r"This concerns .* and ([\d,]+) more\.",
        lambda found: f"This concerns {int(found[1].replace(',', '')) + _LISTED:,} sites.",
        message,
    )
    parts = _QUOTED.split(message)
    parts[::2] = [_NAME.sub(lambda name: words.get(name[0], name[0]), part) for part in parts[::2]]
    text = re.sub(r"\b(No|a|its|scenario's) the ", r"\1 ", "".join(parts))
    return text if _FILE_NAME.match(text) else text[:1].upper() + text[1:]


def with_field_labels(summary: str) -> str:
    """Reword the fields and radio settings in the summary of a file that was read."""
    labels = {f"radio.{setting.name}": setting.label.lower() for setting in radio.SETTINGS}
    labels |= {name: words.removeprefix("the ") for name, words in _FIELD_WORDS.items()}
    return re.sub(r"[\w.]+(?= from ')", lambda name: labels.get(name[0], name[0]), summary)


def _setting_of(found: re.Match[str]) -> str:
    return f"{found[1]} of {number(float(found[2]), 10)}"


def _field_label(found: re.Match[str]) -> str:
    labels = (goal.site_fields[found[0]] for goal in GOALS if found[0] in goal.site_fields)
    return f"“{next(labels)}”"


def cautions(plan: Plan) -> list[str]:
    """Return what changes the meaning of the headline figures, and so stands beside them."""
    run = plan.run
    copies = [f"This plan buys {run.copies_note}."] if run.copies_note else []
    ignored = [in_plain_words(text, plan.goal) for text in run.unenforced_warnings.values()]
    return ignored + copies + deletions(plan.scenario)


def notes(plan: Plan) -> list[str]:
    """Return the run's other warnings, less those about a factor, which a plan's proof is not."""
    run = plan.run
    left_out = {*run.unenforced_warnings.values(), run.outcome.guarantee.reason}
    return [in_plain_words(text, plan.goal) for text in run.warnings if text not in left_out]


@cache
def _words() -> dict[str, str]:
    entries = catalog.all_algorithms()
    words = {name: name.replace("_", " ") for name in (*Sites.fields, *Clients.fields)}
    words |= {p.name: f"“{p.label}”" for entry in entries for p in entry.parameters}
    for entry in entries:
        goal = goal_of(entry)
        words[entry.id] = f"the goal “{goal.label}”" if goal else f"“{entry.title}” in Explore"
    return words | _FIELD_WORDS
